#!/usr/bin/env bash
# Opens a real report in headless Chromium.
set -euo pipefail
source .ci/lib.sh
export EVOFIT_INTERFACE=127.0.0.1

apt_install chromium
go test -count=1 -tags integration -run Browser ./internal/report
