#!/usr/bin/env bash
# Checks that a Go program written against the last release still compiles.
set -euo pipefail

if [[ $(git rev-parse --is-shallow-repository) == true ]]; then
	git fetch --quiet --unshallow
fi
go vet -C tools/apidiff .
go test -C tools/apidiff .
make apidiff
