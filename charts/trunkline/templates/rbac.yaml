{{- $name := include "trunkline.name" . -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "trunkline.metadata" (list . "-controller") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}-controller
  labels:
    {{- include "trunkline.labels" . | nindent 4 }}
rules:
  {{- include "trunkline.rules" (list . "role") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $name }}-controller
  labels:
    {{- include "trunkline.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $name }}-controller}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}-controller, namespace: {{ .Release.Namespace | quote }}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "trunkline.metadata" (list . "-leader-election") | nindent 2 }}
rules:
  {{- include "trunkline.rules" (list . "leader_election_role") | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "trunkline.metadata" (list . "-leader-election") | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-leader-election}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}-controller, namespace: {{ .Release.Namespace | quote }}}
{{- if .Values.userRoles.enabled }}
{{- range list "viewer" "tenant" "admin" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: trunkline-{{ . }}
  labels:
    {{- include "trunkline.labels" $ | nindent 4 }}
rules:
  {{- include "trunkline.rules" (list $ (printf "%s_role" .)) | nindent 2 }}
{{- end }}
{{- end }}
