{{/* An upgrade with --reuse-values from an early release has no security values, and must stay restricted. */}}
{{- define "trunkline.podSecurityContext" -}}
{{- $restricted := dict "runAsNonRoot" true "runAsUser" 65532 "runAsGroup" 65532 "seccompProfile" (dict "type" "RuntimeDefault") -}}
{{- .Values.podSecurityContext | default $restricted | toYaml -}}
{{- end -}}

{{- define "trunkline.securityContext" -}}
{{- $restricted := dict "allowPrivilegeEscalation" false "readOnlyRootFilesystem" true "capabilities" (dict "drop" (list "ALL")) -}}
{{- .Values.securityContext | default $restricted | toYaml -}}
{{- end -}}

{{/* Kubernetes refuses a request above the limit, so the request for memory gives way to a lower limit. */}}
{{- define "trunkline.resources" -}}
{{- $resources := .Values.resources | default dict | deepCopy -}}
{{- $request := ($resources.requests).memory -}}
{{- $limit := ($resources.limits).memory -}}
{{- if and $request $limit -}}
{{- if gt (include "trunkline.bytes" $request | float64) (include "trunkline.bytes" $limit | float64) -}}
{{- $_ := set $resources.requests "memory" $limit -}}
{{- end -}}
{{- end -}}
{{- toYaml $resources -}}
{{- end -}}

{{/* The number that a quantity such as 512Mi stands for. */}}
{{- define "trunkline.bytes" -}}
{{- $units := dict "" 1 "m" 1e-3 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 0x1p10 "Mi" 0x1p20 "Gi" 0x1p30 "Ti" 0x1p40 -}}
{{- $unit := toString . | regexFind "[A-Za-z]*$" -}}
{{- get $units $unit | required (printf "resources: %v is not an amount of memory, such as 512Mi" .) | mulf (toString . | trimSuffix $unit) -}}
{{- end -}}
