apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: trunkline-pcep
  namespace: trunkline-system
rules:
  - {apiGroups: [""], resources: [services], resourceNames: [trunkline-pcep], verbs: [get]}
  - {apiGroups: [discovery.k8s.io], resources: [endpointslices], resourceNames: [trunkline-pcep], verbs: [get, create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: trunkline-pcep
  namespace: trunkline-system
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: trunkline-pcep}
subjects:
  - {kind: ServiceAccount, name: trunkline-controller, namespace: trunkline-system}
