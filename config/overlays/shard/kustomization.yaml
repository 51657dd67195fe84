# A controller for some of the Topologies only. Copy this and change the selector.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../default
patches:
  - target: {kind: Deployment, name: trunkline-controller}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: --topology-selector=region=eu}
