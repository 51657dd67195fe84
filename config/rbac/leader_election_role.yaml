apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: trunkline-leader-election
  namespace: trunkline-system
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]
  # client-go announces a new leader with a core Event.
  - apiGroups: [""]
    resources: [events]
    verbs: [create, patch]
