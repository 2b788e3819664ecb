#!/usr/bin/env bash
# Runs the commands that the README and some pages of the manual show. With --update, writes
# their output into the pages.
set -euo pipefail
source .ci/lib.sh
export EVOFIT_INTERFACE=127.0.0.1

python_env
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PREFIX=$scratch/prefix PATH=$root/bin:$PATH PYTHONPATH=$root/python EVOFIT_BINARY=$root/bin/evofit
export MAKEFLAGS=--silent

python scripts/check-docs.py "$@" README.md
cd "$scratch"
python "$root/scripts/check-docs.py" "$@" "$root"/docs/{tutorial,three-point,derived,python,models}.md
