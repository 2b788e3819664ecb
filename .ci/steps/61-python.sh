#!/usr/bin/env bash
# Tests the Python package against the built program.
set -euo pipefail
source .ci/lib.sh

python_env
mypy --strict --ignore-missing-imports python/evofit
EVOFIT_BINARY=$PWD/bin/evofit pytest -q python/tests
