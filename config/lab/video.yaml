# IS-IS would take the direct link, but that has only 1G.
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata:
  name: video
  namespace: default
spec: {topology: lab, ingress: ams, egress: fra, bandwidth: 6G}
