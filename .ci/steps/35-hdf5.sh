#!/usr/bin/env bash
# Files that h5py writes now, in every layout version, load value for value.
set -euo pipefail
source .ci/lib.sh
python_env

samples=$(mktemp -d)
trap 'rm -rf "$samples"' EXIT
python internal/format/hdf5/testdata/write_samples.py "$samples" --large
EVOFIT_HDF5_SAMPLES=$samples go test -count=1 -run Fresh ./internal/format/hdf5

# Hadrons' files of one trajectory each make one channel, which gives the mass that was put in.
python internal/format/hdf5/testdata/write_hadrons.py "$samples"
bin/evofit fit "$samples"/pion.*.h5 --select meson/Gamma5.Gamma5 --json | python -c '
import json, sys
(channel,) = json.load(sys.stdin)["channels"]
ground = channel["states"][0]
assert channel["statistics"]["configurations"] == 100, channel["statistics"]
assert abs(ground["energy"] - 0.3) < 4 * ground["error"] < 0.005, ground
'
