#!/usr/bin/env bash
# Checks the GitHub workflows with conda-forge's actionlint, which it installs once.
set -euo pipefail
cd "$(dirname "$0")/.."

version=1.7.12
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/conda-actionlint-$version

if [[ ! -x $prefix/bin/actionlint ]]; then
	echo "Installing actionlint $version from conda-forge into $prefix (done once)" >&2
	rm -rf "$prefix"
	micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "actionlint=$version" >&2
fi
PATH=$prefix/bin:$PATH actionlint .github/workflows/*.yaml
