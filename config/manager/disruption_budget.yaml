apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: trunkline-controller
  namespace: trunkline-system
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: trunkline
      app.kubernetes.io/component: controller
