# Every field of the three specs, and each way to write a bandwidth and a duration.
apiVersion: v1
kind: Namespace
metadata: {name: gold, labels: {tier: gold}}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: every-field}
spec:
  nodes:
    - {name: São Paulo, latitude: -23.55, longitude: -46.63, state: Up, routerID: 192.0.2.1, sessionAddress: "2001:db8::1", nodeSID: 16001, maxSIDDepth: 8, pathSetup: SR}
    - {name: pe1/ge-0/0/1, routerID: 192.0.2.2, nodeSID: 16002, pathSetup: RSVP}
    - {name: "NO", nodeSID: 16003}
    - {name: "del\x7f", state: Draining}
    - {name: dark, state: Down}
  links:
    - {name: direct, from: São Paulo, to: pe1/ge-0/0/1, capacity: 10 Gb/s, delay: 250us, metric: 10, direction: Both, state: Up, colors: [gold, fibre], srlgs: [1],
      fromAddress: 198.51.100.0, toAddress: 198.51.100.1, forwardSID: 24000, reverseSID: 24001}
    - {name: north, from: São Paulo, to: "NO", capacity: 2.5Gbps, delay: 1ms500µs, colors: [gold, fibre], srlgs: [0, 4294967295]}
    - {name: south, from: "NO", to: pe1/ge-0/0/1, capacity: 4000000000, delay: 0.002s, direction: Forward, colors: [gold, fibre]}
    - {name: old, from: "NO", to: "del\x7f", capacity: 1Gi, state: Draining}
    - {name: cut, from: "NO", to: dark, capacity: 100m, state: Down}
  pairs: [{ingress: São Paulo, egress: "NO", weight: 2.5}]
  profiles: [every-field]
  namespaceSelector: {matchLabels: {tier: gold}}
  priorityLimits:
    - {namespaceSelector: {matchExpressions: [{key: tier, operator: In, values: [gold]}]}, highest: 1}
  reoptimize: ticket-1
  routing:
    admission: Profile
    algorithm: MinHop
    residuePercent: 10
    fairness: 4
    solveTimeout: 1h30m
    unallocated: Idle
    preemption: LowerPriority
    maxPairs: 8
    maxMoves: 0
    seed: 7
    ftar: {meanHoldingTime: 2h, samplePeriod: 1m, window: 10m, pathMetric: Concave}
    mdwcra: {weight: Count}
    selfProfile: {warmUp: 10}
    localized: {extraHops: 2, maxCandidates: 4, cycles: 2, maxFailures: 3, psi: 0.5, proportions: opr, observation: 100, alternateProbability: 0.25, reward: 0.1, penalty: 0.05}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: every-field}
spec:
  topology: every-field
  namespaceSelector: {matchLabels: {tier: gold}}
  classes:
    - {ingress: São Paulo, egress: pe1/ge-0/0/1, name: voice, bandwidth: 2Gbit/s, minimum: 500M, maxDelay: 10ms}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: every-field, namespace: gold}
spec:
  topology: every-field
  ingress: São Paulo
  egress: pe1/ge-0/0/1
  bandwidth: 100Mbps
  class: voice
  maxDelay: 10ms
  maxHops: 3
  holdingTime: 7d
  affinity: {excludeAny: [leased], includeAny: [gold], includeAll: [fibre]}
  setupPriority: 3
  holdPriority: 2
  protection: SRLG
  color: 4294967295
