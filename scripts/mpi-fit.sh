#!/usr/bin/env bash
# Runs a fit under Open MPI or MPICH.
#
#   scripts/mpi-fit.sh 8 data/*.txt --out results
#   MPI_FLAGS='--hostfile hosts --map-by node' scripts/mpi-fit.sh 8 job.toml --out results
#
# One rank for each host is enough: it uses all cores. --out must lie on a file system that the
# hosts share. To stop with a checkpoint send USR1, and to go on run the same command again.
# EVOFIT and MPIRUN name the programs, if they are not the evofit and the mpirun on PATH.
set -eo pipefail

if (($# < 2)); then
	echo "usage: $0 RANKS DATA... --out DIR [evofit fit flags]" >&2
	exit 2
fi
# The other hosts may have another PATH.
evofit=$(command -v "${EVOFIT:-evofit}") || {
	echo "$0: cannot find evofit; put it on PATH, or set EVOFIT" >&2
	exit 2
}
read -ra flags <<<"${MPI_FLAGS:-}"
# Open MPI would tie each rank to one core or one socket.
exec "${MPIRUN:-mpirun}" -np "$1" --bind-to none "${flags[@]}" "$evofit" fit "${@:2}"
