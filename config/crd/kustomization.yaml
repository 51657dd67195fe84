apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - bases/te.trunkline.dev_topologies.yaml
  - bases/te.trunkline.dev_trafficprofiles.yaml
  - bases/te.trunkline.dev_lsprequests.yaml
