apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: trunkline
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: trunkline
      app.kubernetes.io/component: metrics
  endpoints:
    - {port: metrics, interval: 30s}
