apiVersion: v1
kind: ServiceAccount
metadata:
  name: trunkline-controller
  namespace: trunkline-system
