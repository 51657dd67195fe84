requests: 2000
load: 1.5
hint: Mean
holding: {distribution: Pareto, mean: 90s, shape: 2.5}
mix:
  - {share: 3, size: 1G..5G step 1G}
  - {size: 10G, maxDelay: 10ms..20ms, holding: 5m}
bursts: {high: 3, low: 0.5, highTime: 1m, lowTime: 3m}
hotPairs:
  - {ingress: Zürich, egress: b, bandwidth: 20G}
phases:
  - {at: 10m, hot: 2}
  - {at: 20m, load: 0.5}
linkState: {updateInterval: 30s}
schemes:
  - Capacity/WSP
  - label: cautious PSR
    scheme: psr
    routing:
      localized: {psi: 0.5}
    linkState: {keepFull: true}
