requests: 1000
warmUp: 100
runs: 2
seed: 3
load: 1.5
shares: true
hint: Mean
size: 1G
holding: {distribution: Pareto, mean: 90s, shape: 2.5}
mix:
  - {share: 3, size: 1G..3G step 1G}
  - {size: 2G, maxDelay: 10ms..20ms, holding: 5m}
bursts: {high: 3, low: 0.5, highTime: 1m, lowTime: 3m}
hotPairs: [{ingress: c, egress: a, bandwidth: 5G}]
phases: [{at: 10m, hot: 2}, {at: 20m, load: 0.5}]
linkState: {updateInterval: 30s, keepFull: true}
schemes:
  - Capacity/WSP
  - {label: stamped, scheme: Capacity/FTAR, routing: {ftar: {pathMetric: Concave}}, linkState: {timeStamps: true}}
sweep: {updateInterval: [0, 30s]}
