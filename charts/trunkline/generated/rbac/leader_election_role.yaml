apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: trunkline-leader-election
  namespace: trunkline-system
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]
