# For a repository that holds a copy of deploy/install.yaml in trunkline/, the
# Topology and its profiles in network/, and the requests in tunnels/.
---
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: {name: trunkline, namespace: flux-system}
spec:
  sourceRef: {kind: GitRepository, name: flux-system}
  path: ./trunkline
  interval: 10m
  timeout: 5m
  wait: true
  prune: false # removing the CRDs would remove every LSP
  images:
    - {name: trunkline, newName: trunkline, newTag: dev} # the image that you built and pushed
---
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: {name: network, namespace: flux-system}
spec:
  dependsOn: [{name: trunkline}]
  sourceRef: {kind: GitRepository, name: flux-system}
  path: ./network
  interval: 10m
  timeout: 5m
  wait: true
  prune: true
---
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: {name: tunnels, namespace: flux-system}
spec:
  dependsOn: [{name: network}]
  sourceRef: {kind: GitRepository, name: flux-system}
  path: ./tunnels
  interval: 10m
  timeout: 5m
  wait: true
  prune: true
