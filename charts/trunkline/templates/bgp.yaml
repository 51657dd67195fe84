{{- if and (.Values.bgp).enabled .Values.bgp.service.enabled }}
{{- $name := include "trunkline.name" . }}
{{- /* There is no selector: the leader writes the one endpoint. */}}
apiVersion: v1
kind: Service
metadata:
  {{- include "trunkline.metadata" (list . "-bgp") | nindent 2 }}
  {{- with .Values.bgp.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.bgp.service.type }}
  {{- if ne .Values.bgp.service.type "ClusterIP" }}
  externalTrafficPolicy: Local # peers are known by their source addresses
  {{- end }}
  ports:
    - {name: bgp, port: 179, targetPort: 1790}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "trunkline.metadata" (list . "-bgp") | nindent 2 }}
rules:
  - {apiGroups: [""], resources: [services], resourceNames: [{{ $name }}-bgp], verbs: [get]}
  - {apiGroups: [discovery.k8s.io], resources: [endpointslices], resourceNames: [{{ $name }}-bgp], verbs: [get, create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "trunkline.metadata" (list . "-bgp") | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-bgp}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}-controller, namespace: {{ .Release.Namespace | quote }}}
{{- end }}
