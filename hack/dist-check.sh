#!/usr/bin/env bash
# Tries both ways of getting the binary as a user would, away from the checkout:
# this machine's archive in dist/, and go install in a clone of the last commit.
set -euo pipefail
version=${1:?usage: $0 VERSION}
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

name=trunkline_${version}_$(go env GOOS)_$(go env GOARCH)
sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)
(cd "$root/dist" && "${sum[@]}" -c checksums.txt)
tar -xzf "$root/dist/$name.tar.gz" -C "$work"
git clone -q "file://$root" "$work/clone"
(cd "$work/clone" && GOBIN=$work/installed go install ./cmd/trunkline)
rm -rf "$work/clone"

cd "$work"
printf 'from,to,capacity,delay\na,b,10G,1ms\nb,c,10G,1ms\n' >links.csv
printf 'from,to,bandwidth\na,c,2G\n' >demands.csv
expect() { [[ $1 == *"$2"* ]] || { printf 'expected "%s" in:\n%s\n' "$2" "$1" >&2 && exit 1; }; }
expect "$("$name/trunkline" version)" "trunkline $version "
for binary in "$name/trunkline" installed/trunkline; do
	"$binary" import links.csv demands.csv --requests >network.yaml
	expect "$("$binary" plan -f network.yaml)" "a > b > c"
	"$binary" completion bash | bash -n
	expect "$("$binary" __complete imp 2>&1)" import
	echo "$binary imports, plans and completes: $("$binary" version)"
done
