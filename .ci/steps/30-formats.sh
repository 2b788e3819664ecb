#!/usr/bin/env bash
# Files that NumPy, h5py, SciPy, gvar and pyerrors write now load value for value.
set -euo pipefail
source .ci/lib.sh
python_env

samples=$(mktemp -d)
trap 'rm -rf "$samples"' EXIT
python internal/format/testdata/write_samples.py "$samples"
EVOFIT_PEER_SAMPLES=$samples go test -count=1 -tags integration -run Peers ./internal/format

# An array that would not fit is refused in one line, before it is loaded.
python -c '
import sys, numpy
numpy.lib.format.open_memmap(sys.argv[1], "w+", "<f8", (2**22, 32))
' "$samples/big.npy"
if [ "$(uname)" = Linux ]; then
	refusal=$( (ulimit -v 2500000 && bin/evofit inspect "$samples/big.npy") 2>&1) && exit 1
	[[ $refusal == *"big.npy: not enough memory"* && $refusal != *$'\n'* ]]
fi
