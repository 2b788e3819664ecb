#!/usr/bin/env bash
# usage: scripts/release-build.sh DIR
# Puts into DIR a static binary for GOOS and GOARCH, and the licences of the code that it holds.
set -euo pipefail
export CGO_ENABLED=0

go build -trimpath -ldflags=-s -o "$1/evofit" ./cmd/evofit

{
	echo "Go $(go env GOROOT)"
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/evofit | sort -u
} | while read -r module folder; do
	find "$folder/" -maxdepth 1 -type f \( -iname 'licen[sc]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort |
		while read -r licence; do
			printf '\n==== %s: %s ====\n\n' "$module" "${licence##*/}"
			cat "$licence"
		done
done >"$1/THIRD_PARTY_LICENSES"
