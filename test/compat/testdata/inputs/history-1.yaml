# The start of the history that the stored objects have. Each request is named for the state that it ends in.
---
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: core}
spec:
  routing: {admission: Capacity, algorithm: MinHop, preemption: LowerPriority}
  reoptimize: first
  nodes:
    - {name: a, routerID: 10.0.0.1, sessionAddress: 127.0.5.1, nodeSID: 16001}
    - {name: b, routerID: 10.0.0.2, nodeSID: 16002}
    - {name: c, routerID: 10.0.0.3, nodeSID: 16003}
    - {name: d, routerID: 10.0.0.4, nodeSID: 16004}
    - {name: e, routerID: 10.0.0.5, nodeSID: 16005}
    - {name: f, routerID: 10.0.0.6, nodeSID: 16006}
    - {name: g, routerID: 10.0.0.7, nodeSID: 16007}
    - {name: h, routerID: 10.0.0.8, nodeSID: 16008}
  links:
    - {name: ae, from: a, to: e, capacity: 10G, delay: 1ms, srlgs: [5], colors: [direct]}
    - {name: af, from: a, to: f, capacity: 10G, delay: 1ms, srlgs: [6], colors: [direct]}
    - {name: ag, from: a, to: g, capacity: 10G, delay: 1ms, srlgs: [7], colors: [direct]}
    - {name: ah, from: a, to: h, capacity: 10G, delay: 1ms, srlgs: [8], colors: [direct]}
    - {name: ab, from: a, to: b, capacity: 10G, delay: 1ms, srlgs: [2], colors: [direct]}
    - {name: ac, from: a, to: c, capacity: 100G, delay: 1ms, srlgs: [3], colors: [direct]}
    - {name: ad, from: a, to: d, capacity: 10G, delay: 1ms, srlgs: [4], colors: [direct]}
    - {name: cb, from: c, to: b, capacity: 10G, delay: 1ms, srlgs: [20], colors: [transit]}
    - {name: cf, from: c, to: f, capacity: 10G, delay: 1ms, srlgs: [6], colors: [transit]}
    - {name: cg, from: c, to: g, capacity: 10G, delay: 1ms, srlgs: [7], colors: [transit]}
    - {name: ch, from: c, to: h, capacity: 10G, delay: 1ms, srlgs: [8], colors: [transit]}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: protected, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 2G, protection: Node, color: 100}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: edit-does-not-fit, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 1G, maxDelay: 5ms, maxHops: 2, affinity: {includeAny: [direct]}}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: resized, namespace: default}
spec: {topology: core, ingress: a, egress: c, bandwidth: 1G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: preempted, namespace: default}
spec: {topology: core, ingress: a, egress: d, bandwidth: 8G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: draining, namespace: default}
spec: {topology: core, ingress: a, egress: e, bandwidth: 1G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: drained, namespace: default}
spec: {topology: core, ingress: a, egress: f, bandwidth: 1G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: preempted-and-moved, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 6G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: failed-over, namespace: default}
spec: {topology: core, ingress: a, egress: g, bandwidth: 1G, protection: Link}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: on-a-detour, namespace: default}
spec: {topology: core, ingress: a, egress: h, bandwidth: 1G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: too-large, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 500G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: frozen}
spec:
  routing: {admission: Capacity}
  nodes: [{name: a}, {name: b}]
  links: [{name: ab, from: a, to: b, capacity: 10G}]
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: frozen, namespace: default}
spec: {topology: frozen, ingress: a, egress: b, bandwidth: 1G}
