#!/usr/bin/env bash
# Prints the path of a virtual environment that holds requirements.txt, and builds it on first use.
# EVOFIT_VENV names an environment of your own to use in its place.
set -euo pipefail

if [[ -n ${EVOFIT_VENV:-} ]]; then
	echo "$EVOFIT_VENV"
	exit
fi

requirements=$(dirname "$0")/requirements.txt
version=$({ python3 --version && cat "$requirements"; } | cksum | cut -d ' ' -f 1)
venv=${XDG_CACHE_HOME:-$HOME/.cache}/evofit/venv-$version
if [[ ! -e $venv/complete ]]; then
	python3 -m venv --clear "$venv" >&2
	"$venv/bin/pip" install --quiet --disable-pip-version-check --requirement "$requirements" >&2
	touch "$venv/complete"
fi
echo "$venv"
