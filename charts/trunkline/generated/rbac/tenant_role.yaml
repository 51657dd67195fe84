# Asks for LSPs. Bind it with a RoleBinding in the tenant's namespace.
# A status is a reservation, so only the controller writes one.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: trunkline-tenant
rules:
  - apiGroups: [te.trunkline.dev]
    resources: [lsprequests]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [te.trunkline.dev]
    resources: [lsprequests/status]
    verbs: [get]
