# There is no selector: the leader writes the one endpoint.
apiVersion: v1
kind: Service
metadata:
  name: trunkline-bgp
  namespace: trunkline-system
  labels: {app.kubernetes.io/name: trunkline}
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local # peers are known by their source addresses
  ports:
    - {name: bgp, port: 179, targetPort: 1790}
