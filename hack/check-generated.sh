#!/usr/bin/env bash
# Regenerates everything and fails if that changed a file. It compares checksums
# rather than asking git, so uncommitted work and source archives are fine.
set -euo pipefail
cd "$(dirname "$0")/.."

checksums() { find . \( -name .git -o -path ./bin -o -path ./dist \) -prune -o -type f -exec cksum {} + | sort; }

before=$(checksums)
"${MAKE:-make}" -s generate manifests
changed=$(comm -3 <(echo "$before") <(checksums) | awk '{ print "  " $3 }' | sort -u)
if [[ -n $changed ]]; then
	printf 'These generated files were stale. They are now up to date; commit them:\n%s\n' "$changed" >&2
	exit 1
fi
echo "Generated files are up to date."
