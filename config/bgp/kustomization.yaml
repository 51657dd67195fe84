# BGP-LS, as a component that any overlay can add. The Secret trunkline-bgp, if
# there is one, holds the TCP-MD5 passwords. The Service is for passive peers.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - service.yaml
  - rbac.yaml
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {name: trunkline-controller, namespace: trunkline-system}
      spec:
        template:
          spec:
            containers:
              - name: controller
                ports:
                  - {name: bgp, containerPort: 1790}
                env:
                  - {name: POD_NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
                  - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
                  - {name: NODE_NAME, valueFrom: {fieldRef: {fieldPath: spec.nodeName}}}
                volumeMounts:
                  - {name: bgp-passwords, mountPath: /etc/bgp, readOnly: true}
            volumes:
              - {name: bgp-passwords, secret: {secretName: trunkline-bgp, optional: true}}
  - target: {kind: Deployment, name: trunkline-controller}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--bgp-bind-address=:1790"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--bgp-password-dir=/etc/bgp"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--bgp-service=$(POD_NAMESPACE)/trunkline-bgp"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--bgp-pod-ip=$(POD_IP)"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--bgp-node-name=$(NODE_NAME)"}
