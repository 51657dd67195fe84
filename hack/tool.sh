#!/usr/bin/env bash
# Builds controller-gen or golangci-lint as pinned in hack/tools, or the chart
# renderer in hack/render, once for each version, and prints the binary's path.
set -euo pipefail

name=${1:-} folder=tools package=
case $name in
controller-gen) module=sigs.k8s.io/controller-tools takes="about a minute" ;;
golangci-lint) module=github.com/golangci/golangci-lint/v2 takes="about four minutes on two cores" ;;
render) module=helm.sh/helm/v4 takes="about two minutes" folder=render package=. ;;
*)
	echo "usage: $0 controller-gen|golangci-lint|render" >&2
	exit 1
	;;
esac

cd "$(dirname "$0")/$folder"
version=$(awk -v m="$module" '{ sub(/^require /, "") } $1 == m && $2 ~ /^v/ { print $2; exit }' go.mod)
[[ -z $package ]] || version+=-$(cksum <main.go | cut -d ' ' -f 1)
# The linter and the generator type-check with the Go that built them, so that is part of the key.
read -r toolchain _ <<<"$(go env GOVERSION)"
binary=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/$name-$version-$toolchain-$(go env GOHOSTOS)-$(go env GOHOSTARCH)/$name

if [[ ! -x $binary ]]; then
	echo "Building $name $version from source into ${binary%/*} ($takes; done once)" >&2
	mkdir -p "${binary%/*}"
	CGO_ENABLED=0 GOOS='' GOARCH='' go build -buildvcs=false -ldflags "-s -w" -o "$binary.$$" "${package:-$module/cmd/$name}" &
	job=$! began=$SECONDS
	# A background job ignores Ctrl-C, so pass it on.
	trap 'kill "$job" 2>/dev/null; exit 130' INT TERM
	while kill -0 "$job" 2>/dev/null; do
		sleep 1
		(((SECONDS - began) % 30)) || echo "  still compiling $name, $((SECONDS - began)) s so far" >&2
	done
	wait "$job"
	mv "$binary.$$" "$binary"
fi
echo "$binary"
