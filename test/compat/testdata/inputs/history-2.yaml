# The requests that come or change once those of history-1.yaml are bound.
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: edit-does-not-fit, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 50G, maxDelay: 4ms}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: resized, namespace: default}
spec: {topology: core, ingress: a, egress: c, bandwidth: 3G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: preemptor, namespace: default}
spec: {topology: core, ingress: a, egress: d, bandwidth: 8G, setupPriority: 1}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: second-preemptor, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 6G, setupPriority: 1, maxHops: 1}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: color-conflict, namespace: default}
spec: {topology: core, ingress: a, egress: b, bandwidth: 100M, color: 100}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: unknown-node, namespace: default}
spec: {topology: core, ingress: a, egress: nowhere, bandwidth: 1G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: without-topology, namespace: default}
spec: {topology: missing, ingress: a, egress: b, bandwidth: 1G}
