apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: in-bytes}
spec: {topology: backbone, ingress: lon, egress: ams, bandwidth: 10GB}
