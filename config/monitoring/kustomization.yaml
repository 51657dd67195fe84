apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: trunkline-system
labels:
  - pairs:
      app.kubernetes.io/name: trunkline
resources:
  - service_monitor.yaml
  - alerts.yaml
configMapGenerator:
  - name: trunkline-dashboard
    files: [trunkline.json=dashboard.json]
    options:
      disableNameSuffixHash: true
      labels: {grafana_dashboard: "1"}
