{{/* Short enough that every suffix keeps a name within 63 characters. */}}
{{- define "trunkline.name" -}}
{{- contains "trunkline" .Release.Name | ternary .Release.Name (printf "%s-trunkline" .Release.Name) | replace "." "-" | trunc 47 | trimSuffix "-" -}}
{{- end -}}

{{- define "trunkline.selector" -}}
app.kubernetes.io/name: trunkline
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "trunkline.pods" -}}
{{ include "trunkline.selector" . }}
app.kubernetes.io/component: controller
{{- end -}}

{{- define "trunkline.labels" -}}
{{ include "trunkline.selector" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | quote }}
{{- end -}}

{{/* The metadata of a namespaced object. It takes (list . SUFFIX), and ends within labels. */}}
{{- define "trunkline.metadata" -}}
{{- $ := first . -}}
name: {{ include "trunkline.name" $ }}{{ last . }}
namespace: {{ $.Release.Namespace | quote }}
labels:
  {{- include "trunkline.labels" $ | nindent 2 }}
{{- end -}}

{{/* The rules of a role in config/rbac. It takes (list . FILE). */}}
{{- define "trunkline.rules" -}}
{{- $role := (first .).Files.Get (printf "generated/rbac/%s.yaml" (last .)) | fromYaml -}}
{{- required "a generated role is missing" $role.rules | toYaml -}}
{{- end -}}
