apiVersion: v1
kind: Service
metadata:
  name: trunkline-metrics
  namespace: trunkline-system
  labels:
    app.kubernetes.io/component: metrics
spec:
  selector:
    app.kubernetes.io/name: trunkline
    app.kubernetes.io/component: controller
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
