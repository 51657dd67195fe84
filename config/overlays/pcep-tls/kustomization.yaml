# The PCE with TLS required. The Secret trunkline-pcep must hold tls.crt, tls.key and ca.crt.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../pcep
patches:
  - target: {kind: Deployment, name: trunkline-controller}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-tls-cert-file=/etc/pcep/tls.crt"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-tls-key-file=/etc/pcep/tls.key"}
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--pcep-tls-client-ca-file=/etc/pcep/ca.crt"}
      - {op: add, path: /spec/template/spec/containers/0/volumeMounts, value: [{name: pcep-tls, mountPath: /etc/pcep, readOnly: true}]}
      - {op: add, path: /spec/template/spec/volumes, value: [{name: pcep-tls, secret: {secretName: trunkline-pcep}}]}
