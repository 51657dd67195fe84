#!/usr/bin/env bash
# Installs conda-forge's kube-apiserver and kubectl of the given version, and its
# etcd, once for each version, and prints the folder that holds them.
set -euo pipefail

version=${1:?usage: $0 KUBERNETES-VERSION}
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/conda-kubernetes-$version

# A prefix cannot be moved into place, so a file marks an installation that finished.
if [[ ! -e $prefix/installed ]]; then
	if ! command -v micromamba >/dev/null; then
		echo "Kubernetes $version is installed from conda-forge, which needs micromamba on the PATH" >&2
		exit 1
	fi
	echo "Installing Kubernetes $version from conda-forge into $prefix (done once)" >&2
	rm -rf "$prefix"
	micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
		"kubernetes-server=$version" "kubernetes-client=$version" etcd >&2
	touch "$prefix/installed"
fi
echo "$prefix/bin"
