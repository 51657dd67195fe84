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
