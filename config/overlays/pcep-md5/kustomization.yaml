# The PCE with TCP-MD5. The Secret trunkline-passwords must hold each node's passwordKey.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../pcep
patches:
  - target: {kind: Deployment, name: trunkline-controller}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-password-dir=/etc/pcep-passwords"}
      - {op: add, path: /spec/template/spec/containers/0/volumeMounts, value: [{name: pcep-passwords, mountPath: /etc/pcep-passwords, readOnly: true}]}
      - {op: add, path: /spec/template/spec/volumes, value: [{name: pcep-passwords, secret: {secretName: trunkline-passwords}}]}
