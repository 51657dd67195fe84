apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: trunkline-bgp
  namespace: trunkline-system
  labels: {app.kubernetes.io/name: trunkline}
rules:
  - {apiGroups: [""], resources: [services], resourceNames: [trunkline-bgp], verbs: [get]}
  - {apiGroups: [discovery.k8s.io], resources: [endpointslices], resourceNames: [trunkline-bgp], verbs: [get, create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: trunkline-bgp
  namespace: trunkline-system
  labels: {app.kubernetes.io/name: trunkline}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: trunkline-bgp}
subjects:
  - {kind: ServiceAccount, name: trunkline-controller, namespace: trunkline-system}
