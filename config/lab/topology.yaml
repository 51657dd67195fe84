# The lab builds its routers and links from this file.
#
#   lon ─── ams
#    │    ╱  │
#    │  ╱    │ 1G
#   par ─── fra
#      ╲   ╱
#       zrh
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata:
  name: lab
spec:
  routing: {admission: Capacity, algorithm: MinHop}
  discovery:
    bgpLS:
      localAS: 65000
      peers: [{address: 192.0.2.200, asn: 65000, passive: true}]
    holdDown: 5s
  # The SIDs and the links' addresses are learned from the network.
  nodes:
    - {name: ams, routerID: 10.0.0.1, sessionAddress: 192.0.2.1, latitude: 52.37, longitude: 4.90}
    - {name: fra, routerID: 10.0.0.2, sessionAddress: 192.0.2.2, latitude: 50.11, longitude: 8.68}
    - {name: lon, routerID: 10.0.0.3, sessionAddress: 192.0.2.3, latitude: 51.51, longitude: -0.13}
    - {name: par, routerID: 10.0.0.4, sessionAddress: 192.0.2.4, latitude: 48.86, longitude: 2.35}
    - {name: zrh, routerID: 10.0.0.5, sessionAddress: 192.0.2.5, latitude: 47.38, longitude: 8.54}
  links:
    - {name: ams-fra, from: ams, to: fra, capacity: 1G, metric: 10, delay: 3ms}
    - {name: ams-lon, from: ams, to: lon, capacity: 10G, metric: 10, delay: 3ms}
    - {name: ams-par, from: ams, to: par, capacity: 10G, metric: 10, delay: 4ms}
    - {name: lon-par, from: lon, to: par, capacity: 10G, metric: 10, delay: 3ms}
    - {name: par-fra, from: par, to: fra, capacity: 10G, metric: 30, delay: 4ms}
    - {name: par-zrh, from: par, to: zrh, capacity: 10G, metric: 10, delay: 4ms}
    - {name: zrh-fra, from: zrh, to: fra, capacity: 10G, metric: 10, delay: 3ms}
