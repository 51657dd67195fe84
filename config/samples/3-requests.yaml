# Requests are served oldest first, then by name. These stand in the order of
# their names, so `trunkline plan` and a cluster serve them alike.
---
# Large, first, and in no class. The profile sends it round through Paris. Under
# admission Capacity it takes lon-ams, and trading and video find no room.
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: archive-lon-ams, namespace: default}
spec:
  topology: backbone
  ingress: lon
  egress: ams
  bandwidth: 80G
---
# A holding time lets FTAR weigh links by the load expected while the tunnel lives.
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: backup-ber-mad, namespace: default}
spec:
  topology: backbone
  ingress: ber
  egress: mad
  bandwidth: 10G
  holdingTime: 4h
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: cdn-ams-sto, namespace: default}
spec:
  topology: backbone
  ingress: ams
  egress: sto
  bandwidth: 15G
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: cloud-fra-mil, namespace: default}
spec:
  topology: backbone
  ingress: fra
  egress: mil
  bandwidth: 20G
---
# Stays on fibre that the carrier owns.
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: gov-fra-waw, namespace: default}
spec:
  topology: backbone
  ingress: fra
  egress: waw
  bandwidth: 5G
  affinity: {excludeAny: [leased]}
---
# A backup is reserved that shares no link and no duct with the path.
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: payments-zrh-fra, namespace: default}
spec:
  topology: backbone
  ingress: zrh
  egress: fra
  bandwidth: 2G
  protection: SRLG
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: research-par-vie, namespace: default}
spec:
  topology: backbone
  ingress: par
  egress: vie
  bandwidth: 10G
  maxHops: 3
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: trading-lon-fra, namespace: default}
spec:
  topology: backbone
  ingress: lon
  egress: fra
  bandwidth: 25G
  class: trading
  maxDelay: 6ms
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: transit-mrs-fra, namespace: default}
spec:
  topology: backbone
  ingress: mrs
  egress: fra
  bandwidth: 30G
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: video-lon-ams, namespace: default}
spec:
  topology: backbone
  ingress: lon
  egress: ams
  bandwidth: 25G
  class: video
  maxDelay: 4ms
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: voice-mad-par, namespace: default}
spec:
  topology: backbone
  ingress: mad
  egress: par
  bandwidth: 2G
  class: voice
  maxDelay: 12ms
---
# In no class, so it may use only what the profile leaves over.
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: vpn-vie-zrh, namespace: default}
spec:
  topology: backbone
  ingress: vie
  egress: zrh
  bandwidth: 500M
