image:
  repository: trunkline # the image that you built and pushed
  tag: "" # the chart's appVersion if empty
  pullPolicy: IfNotPresent
imagePullSecrets: []

replicas: 2 # one leads, and the others stand by
topologySelector: "" # serve only the Topologies whose labels match, such as region=eu
logFormat: text # or json
extraArgs: [] # further flags for `trunkline controller`

resources:
  requests: {cpu: 100m, memory: 512Mi} # for 50,000 LSPs; see docs/how-to/install.md
  limits: {memory: 2Gi} # GOMEMLIMIT follows it
# These meet the restricted profile. On OpenShift, set runAsUser and runAsGroup to null.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
podAnnotations: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}

# A cluster has one set of each. Turn both off in a second release.
crds:
  enabled: true
userRoles:
  enabled: true # trunkline-viewer, trunkline-tenant and trunkline-admin

pcep:
  enabled: false # put the bound paths on routers; see docs/how-to/pcep.md
  dryRun: false
  tlsSecret: "" # a Secret with tls.crt, tls.key and ca.crt; routers must then use TLS
  passwordSecret: "" # a Secret with a TCP-MD5 password for each node's passwordKey
  routerNamespaces: [] # each Topology's routerRequests.namespace, where the controller may then write requests
  service:
    type: LoadBalancer
    annotations: {}

bgp:
  enabled: false # learn from BGP-LS peers which links are up; see docs/how-to/discovery.md
  passwordSecret: "" # a Secret whose keys are the Topologies' passwordKeys
  service:
    enabled: true # only passive peers need it
    type: LoadBalancer
    annotations: {}

flowSchema:
  enabled: true # keeps lease renewals from queueing behind status writes

# Where spec.measure and spec.lspTraffic ask; see docs/how-to/measure.md.
prometheus:
  url: "" # off if empty
  username: ""
  tenant: "" # for Mimir and Cortex
  secret: "" # a Secret with the CA and the credentials
  keys: {} # which of its keys hold the ca, cert, key, token and password, as in {ca: ca.crt, token: token}

podDisruptionBudget:
  enabled: true

# Admits only the traffic of the features that are on. Each `from` and `to` is a list of
# NetworkPolicy peers, such as [{ipBlock: {cidr: 10.0.0.0/24}}], and an empty one means anyone.
networkPolicy:
  enabled: false
  metrics: {from: []}
  pcep: {from: []}
  bgp: {from: [], to: [], ports: [179]}
  apiServer: {to: [], ports: [443, 6443]} # those of the server itself, not of its Service
  prometheus: {to: [], ports: []} # if empty, the port of prometheus.url and 9090
  extraIngress: [] # whole rules, for what extraArgs turns on
  extraEgress: []

# These two need the Prometheus Operator. Its selectors may ask for labels.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

dashboard:
  enabled: false # a ConfigMap for Grafana's sidecar
  labels: {grafana_dashboard: "1"}
