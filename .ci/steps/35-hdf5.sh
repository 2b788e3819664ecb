#!/usr/bin/env bash
# Files that h5py writes now, in every layout version, load value for value.
set -euo pipefail
source .ci/lib.sh
python_env

samples=$(mktemp -d)
trap 'rm -rf "$samples"' EXIT
python internal/format/hdf5/testdata/write_samples.py "$samples" --large
EVOFIT_HDF5_SAMPLES=$samples go test -count=1 -run Fresh ./internal/format/hdf5
