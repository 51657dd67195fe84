# Every value of the chart, set to something other than its default.
image: {repository: example.com/trunkline, tag: "1.0", pullPolicy: Always}
imagePullSecrets: [{name: registry}]
replicas: 3
topologySelector: region=eu
logFormat: json
extraArgs: [--leader-election-lease-duration=30s]
resources: {requests: {cpu: 1, memory: 1Gi}, limits: {memory: 4Gi}}
podAnnotations: {owner: network}
priorityClassName: critical
nodeSelector: {pool: system}
tolerations: [{operator: Exists}]
affinity: {nodeAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 1, preference: {matchExpressions: [{key: fast, operator: Exists}]}}]}}
crds: {enabled: false}
userRoles: {enabled: false}
pcep: {enabled: true, dryRun: true, tlsSecret: routers, service: {type: NodePort, annotations: {pool: routers}}}
podDisruptionBudget: {enabled: false}
serviceMonitor: {enabled: true, interval: 10s, labels: {release: prometheus}}
prometheusRule: {enabled: true, labels: {release: rules}}
dashboard: {enabled: true, labels: {folder: network}}
