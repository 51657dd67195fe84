#!/usr/bin/env bash
# Writes test/compat/testdata/release-NAME from a tag or a commit: its CRDs and
# samples, and all that the compatibility tests observe of its source and binary.
# The binary is built from that source, unless the path of one is given.
set -euo pipefail
name=${1:?usage: $0 TAG-OR-COMMIT [BINARY]}
binary=${2:+$(realpath "$2")}
cd "$(dirname "$0")/.."

source=$(mktemp -d)
trap 'rm -rf "$source"' EXIT
git archive "$name" | tar -x -C "$source"
if [[ -z $binary ]]; then
	binary=$source/trunkline
	go build -C "$source" -o "$binary" ./cmd/trunkline
fi

folder=$PWD/test/compat/testdata/release-${name//\//-}
rm -rf "$folder"
mkdir "$folder"
cp -R "$source/config/crd/bases" "$folder/crds"
cp -R "$source/config/samples" "$folder/samples"
go test -count=1 -timeout 30m ./test/compat -record.into "$folder" -record.source "$source" -record.binary "$binary"
