#!/usr/bin/env bash
# Installs evofit in each of the four ways that the README names, and fits an example with each in
# an empty folder outside the checkout. It checks what is committed.
set -euo pipefail
source .ci/lib.sh
export EVOFIT_INTERFACE=127.0.0.1

python_env
url=file://$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
unset EVOFIT_BINARY PYTHONPATH

# fits_with PROGRAM runs it in a new folder, and stays there.
fits_with() {
	cd "$(mktemp -d "$scratch/empty.XXXX")"
	"$1" synth pion --out pion.txt
	"$1" fit pion.txt --out pion 2>/dev/null | grep '^pion: ok'
	test -s pion/report.html
}

# pip_installs WHAT puts it into a fresh virtual environment, which is not on PATH.
pip_installs() {
	local venv
	venv=$(mktemp -d "$scratch/venv.XXXX")
	python -m venv --without-pip "$venv"
	pip --python "$venv/bin/python" install --no-compile "$1"
	fits_with "$venv/bin/evofit"
	PATH=/nonexistent "$venv/bin/python" -c 'import evofit
assert (evofit.fit("pion.txt").channel.energies == evofit.load("pion").channel.energies).all()'
}

echo "-- a clone and make install"
git -c advice.detachedHead=false clone --quiet "$url" "$scratch/clone"
make --silent -C "$scratch/clone" install PREFIX="$scratch/prefix"
fits_with "$scratch/prefix/bin/evofit"

echo "-- the archive"
platform=$(go env GOHOSTOS)-$(go env GOHOSTARCH)
make --silent -C "$scratch/clone" dist PLATFORMS="$platform"
tar -xzf "$scratch/clone/dist/evofit-$platform.tar.gz" -C "$scratch"
grep -q gonum "$scratch/evofit-$platform/THIRD_PARTY_LICENSES"
fits_with "$scratch/evofit-$platform/evofit"

echo "-- the wheel"
pip_installs "$scratch"/clone/dist/*.whl

echo "-- pip install from a git URL"
pip_installs "git+$url"
