# The installation as a PCE, with a Service that reaches the leader.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../default
  - ../../pcep
patches:
  - target: {kind: Deployment, name: trunkline-controller}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-bind-address=:4189"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-service=$(POD_NAMESPACE)/trunkline-pcep"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-pod-ip=$(POD_IP)"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-node-name=$(NODE_NAME)"}
      - {op: add, path: /spec/template/spec/containers/0/ports/-, value: {name: pcep, containerPort: 4189}}
      - {op: add, path: /spec/template/spec/containers/0/env/-, value: {name: POD_NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}}
      - {op: add, path: /spec/template/spec/containers/0/env/-, value: {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}}
      - {op: add, path: /spec/template/spec/containers/0/env/-, value: {name: NODE_NAME, valueFrom: {fieldRef: {fieldPath: spec.nodeName}}}}
