#!/usr/bin/env bash
# Checks the types of the map's scripts with conda-forge's TypeScript, which it installs once.
# Nothing is compiled: the scripts are embedded as they are written.
set -euo pipefail
cd "$(dirname "$0")/.."

version=5.9.3
prefix=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/conda-typescript-$version

if [[ ! -e $prefix/installed ]]; then
	if ! command -v micromamba >/dev/null; then
		echo "TypeScript is installed from conda-forge, which needs micromamba on the PATH" >&2
		exit 1
	fi
	echo "Installing TypeScript $version from conda-forge into $prefix (done once)" >&2
	rm -rf "$prefix"
	micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "typescript=$version" >&2
	touch "$prefix/installed"
fi
CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH exec tsc --project internal/report/assets
