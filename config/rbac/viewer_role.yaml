# Reads all three kinds. Bind it with a ClusterRoleBinding.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: trunkline-viewer
rules:
  - apiGroups: [te.trunkline.dev]
    resources: [topologies, trafficprofiles, lsprequests]
    verbs: [get, list, watch]
  - apiGroups: [te.trunkline.dev]
    resources: [topologies/status, trafficprofiles/status, lsprequests/status]
    verbs: [get]
