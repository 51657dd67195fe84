apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: too-large, namespace: default}
spec: {topology: backbone, ingress: lon, egress: ams, bandwidth: 500G}
