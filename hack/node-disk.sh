#!/usr/bin/env bash
# Makes the disk of the node that `make test-cluster` boots, once, and prints its folder. It holds Debian's
# containerd and the kubelet and kube-proxy of the folder named. Nothing is installed on the host.
set -euo pipefail

programs=${1:?usage: $0 FOLDER-OF-KUBELET}
version=$("$programs/kubelet" --version | cut -d ' ' -f 2)
folder=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/node-$version-$(cksum <"$0" | cut -d ' ' -f 1)

if [[ ! -d $folder ]]; then
	packages=$(apt-cache depends --recurse --important containerd runc containernetworking-plugins nftables mount busybox-static 2>/dev/null | grep '^\w') || true
	if [[ -z $packages ]]; then
		echo "apt does not know containerd. The node needs Debian 12 on amd64, after apt-get update." >&2
		exit 1
	fi
	echo "Making the node's disk in $folder (done once)" >&2
	mkdir -p "$(dirname "$folder")"
	work=$(mktemp -d "$folder.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	# shellcheck disable=SC2086 # One word is one package.
	(cd "$work" && apt-get download -qq $packages >&2)
	for package in "$work"/*.deb; do
		dpkg-deb --extract "$package" "$work/root"
	done
	cp "$programs"/{kubelet,kube-proxy} "$work/root/usr/bin"
	mkdir "$work/node"
	# The node's first process runs before the disk is mounted.
	cp "$work/root/bin/busybox" "$work/node"
	PATH=$PATH:/usr/sbin mke2fs -q -t ext4 -O ^has_journal -d "$work/root" "$work/node/disk" 3G >&2
	mv --no-target-directory "$work/node" "$folder"
fi
echo "$folder"
