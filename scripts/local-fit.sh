#!/usr/bin/env bash
# Runs a fit as several node processes on this host.
#
#   scripts/local-fit.sh 4 data/*.txt --out results
#
# One process already uses every core, so this is for trying out a cluster job.
# EVOFIT names the program, if it is not the evofit on PATH.
set -euo pipefail

if (($# < 2)); then
	echo "usage: $0 NODES DATA... [evofit fit flags]" >&2
	exit 2
fi
exec "${EVOFIT:-evofit}" fit --local "$@"
