---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: trunkline-controller
rules:
- apiGroups:
  - ""
  resources:
  - namespaces
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - events.k8s.io
  resources:
  - events
  verbs:
  - create
  - patch
- apiGroups:
  - te.trunkline.dev
  resources:
  - lsprequests
  - topologies
  - trafficprofiles
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - te.trunkline.dev
  resources:
  - lsprequests/status
  - topologies/status
  - trafficprofiles/status
  verbs:
  - update
