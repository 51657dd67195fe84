apiVersion: v1
kind: Namespace
metadata:
  name: routers
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: trunkline-router-requests
  namespace: routers
rules:
  - {apiGroups: [te.trunkline.dev], resources: [lsprequests], verbs: [create, patch, delete]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: trunkline-router-requests
  namespace: routers
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: trunkline-router-requests}
subjects:
  - {kind: ServiceAccount, name: trunkline-controller, namespace: trunkline-system}
