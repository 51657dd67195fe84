# Edits all three kinds, but no status. Bind it with a ClusterRoleBinding.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: trunkline-admin
rules:
  - apiGroups: [te.trunkline.dev]
    resources: [topologies, trafficprofiles, lsprequests]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [te.trunkline.dev]
    resources: [topologies/status, trafficprofiles/status, lsprequests/status]
    verbs: [get]
