# The preallocation has a single optimum here, so its figures can be pinned.
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: line}
spec:
  nodes: [{name: a}, {name: b}, {name: c}]
  links:
    - {name: ab, from: a, to: b, capacity: 10G, delay: 1ms}
    - {name: bc, from: b, to: c, capacity: 40G, delay: 2ms}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: line}
spec:
  topology: line
  classes:
    - {ingress: a, egress: c, bandwidth: 15G}
    - {ingress: b, egress: c, name: video, bandwidth: 5G}
