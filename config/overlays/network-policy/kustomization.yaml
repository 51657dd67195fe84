# The installation, with a NetworkPolicy that closes every port it does not need.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../default
components:
  - ../../network-policy
