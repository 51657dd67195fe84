apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: trunkline-controller
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: trunkline-controller
subjects:
  - kind: ServiceAccount
    name: trunkline-controller
    namespace: trunkline-system
