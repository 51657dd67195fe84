# The namespace for a Topology's routerRequests, and the controller's right to write requests there.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs:
      app.kubernetes.io/name: trunkline
resources:
  - rbac.yaml
