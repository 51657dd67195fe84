# The traffic expected on a working day. Only lon-ams is fast enough for the
# first two classes, so 60G of its 100G is set aside for them.
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata:
  name: weekday
spec:
  topology: backbone
  classes:
    - {ingress: lon, egress: fra, name: trading, bandwidth: 30G, minimum: 25G, maxDelay: 6ms}
    - {ingress: lon, egress: ams, name: video, bandwidth: 30G, maxDelay: 4ms}
    - {ingress: mad, egress: par, name: voice, bandwidth: 5G, minimum: 2G, maxDelay: 12ms}
    - {ingress: ams, egress: sto, bandwidth: 20G}
    - {ingress: fra, egress: mil, bandwidth: 30G}
    - {ingress: fra, egress: waw, bandwidth: 15G}
    - {ingress: mrs, egress: fra, bandwidth: 40G}
    - {ingress: par, egress: vie, bandwidth: 20G}
    - {ingress: zrh, egress: fra, bandwidth: 10G}
