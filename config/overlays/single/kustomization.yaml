# One replica, for a laboratory.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../default
replicas:
  - {name: trunkline-controller, count: 1}
