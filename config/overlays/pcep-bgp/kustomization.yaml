# The closed loop: failures are seen by BGP-LS, and repaired on the routers by PCEP.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../pcep
components:
  - ../../bgp
