# The usual ports of every feature, open to anyone. Patch in a `from` or a `to` to narrow a rule.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: trunkline-controller
  namespace: trunkline-system
  labels: {app.kubernetes.io/name: trunkline}
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: trunkline
      app.kubernetes.io/component: controller
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{protocol: TCP, port: 8081}] # probes
    - ports: [{protocol: TCP, port: 8080}] # metrics
    - ports: [{protocol: TCP, port: 4189}] # PCEP
    - ports: [{protocol: TCP, port: 1790}] # passive BGP-LS peers
  egress:
    - ports: [{protocol: UDP, port: 53}, {protocol: TCP, port: 53}] # DNS
    - ports: [{protocol: TCP, port: 443}, {protocol: TCP, port: 6443}] # the API server
    - ports: [{protocol: TCP, port: 4189}] # a new leader tells the last one to let go of the routers
      to: [{podSelector: {matchLabels: {app.kubernetes.io/name: trunkline, app.kubernetes.io/component: controller}}}]
    - ports: [{protocol: TCP, port: 179}] # other BGP-LS peers
    - ports: [{protocol: TCP, port: 9090}] # Prometheus
