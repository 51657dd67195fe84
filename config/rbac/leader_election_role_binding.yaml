apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: trunkline-leader-election
  namespace: trunkline-system
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: trunkline-leader-election
subjects:
  - kind: ServiceAccount
    name: trunkline-controller
    namespace: trunkline-system
