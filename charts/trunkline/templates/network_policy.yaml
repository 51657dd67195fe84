{{- /* One rule. It takes (list "from"|"to" PEERS PORTS), and gives nothing without ports, as that would open them all. */}}
{{- define "trunkline.rule" }}
{{- if index . 2 }}
    - ports:
        {{- range index . 2 }}
        - {protocol: TCP, port: {{ . }}}
        {{- end }}
      {{- if index . 1 }}
      {{- dict (index . 0) (index . 1) | toYaml | nindent 6 }}
      {{- end }}
{{- end }}
{{- end }}

{{- $policy := .Values.networkPolicy | default dict }}
{{- if $policy.enabled }}
{{- /* A new leader tells the last one, on the PCEP port, to let go of the routers. */}}
{{- $replicas := list (dict "podSelector" (dict "matchLabels" (include "trunkline.pods" . | fromYaml))) }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "trunkline.metadata" (list . "-controller") | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "trunkline.pods" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    {{- /* Probes come from the node, whose address no chart knows. */}}
    {{- include "trunkline.rule" (list "from" list (list 8081)) }}
    {{- include "trunkline.rule" (list "from" ($policy.metrics).from (list 8080)) }}
    {{- if .Values.pcep.enabled }}
    {{- include "trunkline.rule" (list "from" ($policy.pcep).from (list 4189)) }}
    {{- if ($policy.pcep).from }}
    {{- include "trunkline.rule" (list "from" $replicas (list 4189)) }}
    {{- end }}
    {{- end }}
    {{- if (.Values.bgp).enabled }}
    {{- include "trunkline.rule" (list "from" ($policy.bgp).from (list 1790)) }}
    {{- end }}
    {{- with $policy.extraIngress }}{{ toYaml . | nindent 4 }}{{ end }}
  egress:
    - ports: [{protocol: UDP, port: 53}, {protocol: TCP, port: 53}]
    {{- /* The ports have their defaults here too, for an upgrade with --reuse-values. */}}
    {{- include "trunkline.rule" (list "to" ($policy.apiServer).to (dig "apiServer" "ports" (list 443 6443) $policy)) }}
    {{- if .Values.pcep.enabled }}
    {{- include "trunkline.rule" (list "to" $replicas (list 4189)) }}
    {{- end }}
    {{- if (.Values.bgp).enabled }}
    {{- include "trunkline.rule" (list "to" ($policy.bgp).to (dig "bgp" "ports" (list 179) $policy)) }}
    {{- end }}
    {{- with (.Values.prometheus).url }}
    {{- $url := urlParse . }}
    {{- $port := regexFind ":[0-9]+$" $url.host | trimPrefix ":" | default (eq $url.scheme "https" | ternary "443" "80") }}
    {{- /* A policy sees the Pod's port, where the URL may name a Service's. */}}
    {{- $ports := ($policy.prometheus).ports | default (list $port "9090" | uniq) }}
    {{- include "trunkline.rule" (list "to" ($policy.prometheus).to $ports) }}
    {{- end }}
    {{- with $policy.extraEgress }}{{ toYaml . | nindent 4 }}{{ end }}
{{- end }}
