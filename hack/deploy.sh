#!/usr/bin/env bash
# Derives the single install manifest and the chart's CRDs, roles, alerts and
# dashboard from config/, which is the one place to edit them.
set -euo pipefail
cd "$(dirname "$0")/.."

assets=$(hack/assets.sh)
manifest=$("$assets/kubectl" kustomize config/default)
printf '# Generated from config/default by `make manifests`. Do not edit.\n%s\n' "$manifest" >deploy/install.yaml

generated=charts/trunkline/generated
rm -rf "$generated"
mkdir -p "$generated"/{crds,rbac}
cp config/crd/bases/*.yaml "$generated/crds"
cp config/rbac/*role.yaml "$generated/rbac"
cp config/monitoring/{alerts.yaml,dashboard.json} "$generated"
echo 'Copied from config/ by `make manifests`. Do not edit.' >"$generated/README"
