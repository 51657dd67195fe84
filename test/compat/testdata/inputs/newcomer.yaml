# It fits only if the reservations on the link ad are forgotten.
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: newcomer-too-large, namespace: default}
spec: {topology: core, ingress: a, egress: d, bandwidth: 3G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: newcomer, namespace: default}
spec: {topology: core, ingress: a, egress: d, bandwidth: 2G}
