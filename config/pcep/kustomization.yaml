# What config/overlays/pcep adds to the installation.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs:
      app.kubernetes.io/name: trunkline
resources:
  - service.yaml
  - rbac.yaml
