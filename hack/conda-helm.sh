#!/usr/bin/env bash
# Installs conda-forge's Helm, once, and prints the program's path.
set -euo pipefail

version=4.2.0
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/conda-helm-$version

if [[ ! -x $prefix/bin/helm ]]; then
	echo "Installing Helm $version from conda-forge into $prefix, with micromamba (done once)" >&2
	rm -rf "$prefix"
	micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "kubernetes-helm=$version" >&2
fi
echo "$prefix/bin/helm"
