{{- /* An upgrade with --reuse-values from a release without BGP has no such values. */ -}}
{{- $bgp := .Values.bgp | default dict -}}
{{- $prometheus := .Values.prometheus | default dict -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "trunkline.metadata" (list . "-controller") | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels:
      {{- include "trunkline.pods" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "trunkline.pods" . | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "trunkline.name" . }}-controller
      securityContext:
        {{- include "trunkline.podSecurityContext" . | nindent 8 }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "trunkline.pods" . | nindent 14 }}
      {{- range $key, $value := pick .Values "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- if $value }}
      {{- dict $key $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      containers:
        - name: controller
          image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args:
            - controller
            - --leader-elect
            - --health-probe-bind-address=:8081
            - --metrics-bind-address=:8080
            - --log-format={{ .Values.logFormat }}
            {{- with .Values.topologySelector }}
            - {{ printf "--topology-selector=%s" . | quote }}
            {{- end }}
            {{- if .Values.pcep.enabled }}
            - --pcep-bind-address=:4189
            - --pcep-dry-run={{ .Values.pcep.dryRun }}
            - --pcep-service={{ .Release.Namespace }}/{{ include "trunkline.name" . }}-pcep
            - --pcep-pod-ip=$(POD_IP)
            - --pcep-node-name=$(NODE_NAME)
            {{- if .Values.pcep.passwordSecret }}
            - --pcep-password-dir=/etc/pcep-passwords
            {{- end }}
            {{- if .Values.pcep.tlsSecret }}
            - --pcep-tls-cert-file=/etc/pcep/tls.crt
            - --pcep-tls-key-file=/etc/pcep/tls.key
            - --pcep-tls-client-ca-file=/etc/pcep/ca.crt
            {{- end }}
            {{- end }}
            {{- if $bgp.enabled }}
            - --bgp-bind-address=:1790
            {{- if $bgp.service.enabled }}
            - --bgp-service={{ .Release.Namespace }}/{{ include "trunkline.name" . }}-bgp
            - --bgp-pod-ip=$(POD_IP)
            - --bgp-node-name=$(NODE_NAME)
            {{- end }}
            {{- if $bgp.passwordSecret }}
            - --bgp-password-dir=/etc/bgp
            {{- end }}
            {{- end }}
            {{- range $flag, $value := pick $prometheus "url" "username" "tenant" }}
            {{- if $value }}
            - {{ printf "--prometheus-%s=%s" $flag $value | quote }}
            {{- end }}
            {{- end }}
            {{- range $file, $key := $prometheus.keys }}
            {{- $_ := required "prometheus.keys needs prometheus.secret" $prometheus.secret }}
            - {{ printf "--prometheus-%s-file=/etc/prometheus/%s" $file $key | quote }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          ports:
            - {name: metrics, containerPort: 8080}
            - {name: health, containerPort: 8081}
          {{- if .Values.pcep.enabled }}
            - {name: pcep, containerPort: 4189}
          {{- end }}
          {{- if $bgp.enabled }}
            - {name: bgp, containerPort: 1790}
          {{- end }}
          env:
            # A million bytes for each MiB is 95% of the limit. The rest is for what Go does not count.
            - {name: MEMORY_LIMIT_MIB, valueFrom: {resourceFieldRef: {resource: limits.memory, divisor: 1Mi}}}
            - {name: GOMEMLIMIT, value: "$(MEMORY_LIMIT_MIB)000000"}
          {{- if or .Values.pcep.enabled $bgp.enabled }}
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
            - {name: NODE_NAME, valueFrom: {fieldRef: {fieldPath: spec.nodeName}}}
          {{- end }}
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
            {{- include "trunkline.resources" . | nindent 12 }}
          securityContext:
            {{- include "trunkline.securityContext" . | nindent 12 }}
      {{- $secrets := dict }}
      {{- if and .Values.pcep.enabled .Values.pcep.tlsSecret }}
      {{- $_ := set $secrets "pcep-tls" .Values.pcep.tlsSecret }}
      {{- end }}
      {{- if and .Values.pcep.enabled .Values.pcep.passwordSecret }}
      {{- $_ := set $secrets "pcep-passwords" .Values.pcep.passwordSecret }}
      {{- end }}
      {{- if and $bgp.enabled $bgp.passwordSecret }}
      {{- $_ := set $secrets "bgp" $bgp.passwordSecret }}
      {{- end }}
      {{- if $prometheus.secret }}
      {{- $_ := set $secrets "prometheus" $prometheus.secret }}
      {{- end }}
      {{- if $secrets }}
          volumeMounts:
            {{- range $volume, $_ := $secrets }}
            - {name: {{ $volume }}, mountPath: /etc/{{ eq $volume "pcep-tls" | ternary "pcep" $volume }}, readOnly: true}
            {{- end }}
      volumes:
        {{- range $volume, $secret := $secrets }}
        - {name: {{ $volume }}, secret: {secretName: {{ quote $secret }}}}
        {{- end }}
      {{- end }}
{{- if .Values.podDisruptionBudget.enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "trunkline.metadata" (list . "-controller") | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "trunkline.pods" . | nindent 6 }}
{{- end }}
