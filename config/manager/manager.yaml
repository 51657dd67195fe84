apiVersion: apps/v1
kind: Deployment
metadata:
  name: trunkline-controller
  namespace: trunkline-system
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: trunkline
      app.kubernetes.io/component: controller
  template:
    metadata:
      labels:
        app.kubernetes.io/name: trunkline
        app.kubernetes.io/component: controller
    spec:
      serviceAccountName: trunkline-controller
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: trunkline
              app.kubernetes.io/component: controller
      containers:
        - name: controller
          image: trunkline # its entry point is the trunkline binary; config/default sets the name
          args:
            - controller
            - --leader-elect
            - --health-probe-bind-address=:8081
            - --metrics-bind-address=:8080
          ports:
            - {name: metrics, containerPort: 8080}
            - {name: health, containerPort: 8081}
          env:
            # A million bytes for each MiB is 95% of the limit. The rest is for what Go does not count.
            - {name: MEMORY_LIMIT_MIB, valueFrom: {resourceFieldRef: {resource: limits.memory, divisor: 1Mi}}}
            - {name: GOMEMLIMIT, value: "$(MEMORY_LIMIT_MIB)000000"}
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            initialDelaySeconds: 10
            periodSeconds: 20
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
