#!/usr/bin/env bash
# Builds etcd, kube-apiserver and kubectl from the Go modules pinned in
# hack/cluster, once for each version, and prints the folder that holds them.
set -euo pipefail

if [[ -n ${KUBEBUILDER_ASSETS:-} ]]; then
	echo "$KUBEBUILDER_ASSETS"
	exit
fi

cd "$(dirname "$0")/cluster"
pinned() { awk -v m="$1" '$1 == m && $2 ~ /^v/ { print $2; exit }' go.mod; }
kube=$(pinned k8s.io/kubernetes)
etcd=$(pinned go.etcd.io/etcd/server/v3)
dir=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/kubernetes-$kube-etcd-$etcd-$(go env GOHOSTOS)-$(go env GOHOSTARCH)

# Kubernetes learns its own version from the linker.
IFS=. read -r major minor _ <<<"${kube#v}"
stamp="-s -w"
for pkg in k8s.io/component-base/version k8s.io/client-go/pkg/version; do
	stamp+=" -X $pkg.gitVersion=$kube -X $pkg.gitMajor=$major -X $pkg.gitMinor=$minor"
done

build() {
	[[ -x $dir/$1 ]] && return
	echo "Building $1 from source into $dir ($3; done once)" >&2
	mkdir -p "$dir"
	CGO_ENABLED=0 go build -buildvcs=false -ldflags "$stamp" -o "$dir/$1.$$" "$2" &
	local job=$! began=$SECONDS
	while kill -0 "$job" 2>/dev/null; do
		sleep 1
		(((SECONDS - began) % 30)) || echo "  still compiling $1, $((SECONDS - began)) s so far" >&2
	done
	wait "$job"
	mv "$dir/$1.$$" "$dir/$1"
}

build etcd go.etcd.io/etcd/server/v3 "about a minute"
build kube-apiserver k8s.io/kubernetes/cmd/kube-apiserver "about eight minutes on two cores"
build kubectl k8s.io/kubernetes/cmd/kubectl "about a minute"
echo "$dir"
