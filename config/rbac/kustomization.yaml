apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service_account.yaml
  - role.yaml # generated from the markers in controllers/ by `make manifests`
  - role_binding.yaml
  - leader_election_role.yaml
  - leader_election_role_binding.yaml
  # For people. Nothing is bound to these.
  - viewer_role.yaml
  - tenant_role.yaml
  - admin_role.yaml
