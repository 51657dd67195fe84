#!/usr/bin/env bash
# Unpacks Debian's kernel for the lab's virtual machine, once, and prints the folder
# that holds it. Nothing is installed on the host.
set -euo pipefail

folder=${XDG_CACHE_HOME:-$HOME/.cache}/trunkline/lab-kernel

if [[ ! -d $folder ]]; then
	package=$(apt-cache depends linux-image-cloud-amd64 2>/dev/null | awk '$1 == "Depends:" { print $2 }') || true
	if [[ -z $package ]]; then
		echo "apt does not know linux-image-cloud-amd64. The lab needs Debian 12 on amd64, after apt-get update." >&2
		exit 1
	fi
	echo "Downloading $package into $folder (done once)" >&2
	mkdir -p "$(dirname "$folder")"
	work=$(mktemp -d "$folder.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	(cd "$work" && apt-get download -qq "$package" >&2)
	dpkg-deb --extract "$work"/*.deb "$work/files"
	mv --no-target-directory "$work/files" "$folder"
fi
echo "$folder"
