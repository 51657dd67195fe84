# A NetworkPolicy, as a component that any overlay can add.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - policy.yaml
