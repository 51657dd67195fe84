{{- if .Values.pcep.enabled }}
{{- $name := include "trunkline.name" . }}
{{- /* There is no selector: the leader writes the one endpoint. */}}
apiVersion: v1
kind: Service
metadata:
  {{- include "trunkline.metadata" (list . "-pcep") | nindent 2 }}
  {{- with .Values.pcep.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.pcep.service.type }}
  {{- if ne .Values.pcep.service.type "ClusterIP" }}
  externalTrafficPolicy: Local # routers are known by their source addresses
  {{- end }}
  ports:
    - {name: pcep, port: 4189}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "trunkline.metadata" (list . "-pcep") | nindent 2 }}
rules:
  - {apiGroups: [""], resources: [services], resourceNames: [{{ $name }}-pcep], verbs: [get]}
  - {apiGroups: [discovery.k8s.io], resources: [endpointslices], resourceNames: [{{ $name }}-pcep], verbs: [get, create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "trunkline.metadata" (list . "-pcep") | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-pcep}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}-controller, namespace: {{ .Release.Namespace | quote }}}
{{- range .Values.pcep.routerNamespaces }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}-router-requests
  namespace: {{ quote . }}
  labels:
    {{- include "trunkline.labels" $ | nindent 4 }}
rules:
  - {apiGroups: [te.trunkline.dev], resources: [lsprequests], verbs: [create, patch, delete]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}-router-requests
  namespace: {{ quote . }}
  labels:
    {{- include "trunkline.labels" $ | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-router-requests}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}-controller, namespace: {{ $.Release.Namespace | quote }}}
{{- end }}
{{- end }}
