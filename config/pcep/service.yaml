# There is no selector: the leader writes the one endpoint.
apiVersion: v1
kind: Service
metadata:
  name: trunkline-pcep
  namespace: trunkline-system
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local # routers are known by their source addresses
  ports:
    - {name: pcep, port: 4189}
