#!/usr/bin/env bash
# Files that NumPy, gvar and pyerrors write now load value for value.
set -euo pipefail
source .ci/lib.sh
python_env

samples=$(mktemp -d)
trap 'rm -rf "$samples"' EXIT
python internal/format/testdata/write_samples.py "$samples"
EVOFIT_PEER_SAMPLES=$samples go test -count=1 -tags integration -run Peers ./internal/format
