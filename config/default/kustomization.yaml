# The whole installation: kubectl apply -k config/default
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: trunkline-system
labels:
  - pairs:
      app.kubernetes.io/name: trunkline
resources:
  - ../crd
  - ../rbac
  - ../manager
images:
  # Point this at the image that you built and pushed.
  - name: trunkline
    newName: trunkline
    newTag: dev
# Kustomize does not know FlowSchemas: where they name namespaces, nor that they have none.
replacements:
  - source: {kind: ServiceAccount, name: trunkline-controller, fieldPath: metadata.namespace}
    targets:
      - select: {kind: FlowSchema}
        fieldPaths: [spec.rules.0.subjects.0.serviceAccount.namespace, spec.rules.0.resourceRules.0.namespaces.0]
transformers:
  - |-
    apiVersion: builtin
    kind: PatchTransformer
    metadata: {name: cluster-scoped}
    target: {kind: FlowSchema}
    patch: '[{"op": "remove", "path": "/metadata/namespace"}]'
