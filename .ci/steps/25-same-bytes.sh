#!/usr/bin/env bash
# Checks that results do not depend on the processor: nothing is fused, the NEON kernels match the
# Go loops, and some quick jobs write the same bytes under every kind of arithmetic.
set -euo pipefail
source .ci/lib.sh
export CGO_ENABLED=0 EVOFIT_INTERFACE=127.0.0.1

if [[ $(go env GOHOSTARCH) != amd64 ]]; then
	echo "This step needs an amd64 host; test/golden compares this one with it."
	exit
fi
apt_install qemu-user
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

go run ./tools/unfuse
GOARCH=arm64 go test -exec qemu-aarch64 ./fit/internal/simd
GOAMD64=v1 go build -o "$scratch/v1" ./cmd/evofit
GOAMD64=v3 go build -o "$scratch/v3" ./cmd/evofit
GOARCH=arm64 go build -o "$scratch/arm64" ./cmd/evofit

# run_jobs NAME COMMAND... fills the folder NAME.out with all that must be the same.
run_jobs() (
	mkdir "$scratch/$1.out"
	cd "$scratch/$1.out"
	evofit=("${@:2}")
	job() {
		"${evofit[@]}" "${@:2}" --out "$1" >log 2>&1 || { cat log && false; }
		sed -i '/^ "run": {/,/^ }/d' "$1/result.json"
		find "$1" log -type f ! -name result.json ! -name '*.npz' -delete
	}
	data() { "${evofit[@]}" synth "$@" --configurations 100 --out "$1.txt" >log 2>&1; }
	fit() { job "$1" fit "$1.txt" --bootstrap 16 --generations 4 "${@:2}"; }
	data pion
	fit pion --strategy mixed --derive 'x = sinh(pion.E0)^1.5 * atan(pion.A0) / 1.0(1)'
	data staggered
	fit staggered --errors best --svd-cut 0.01
	data matrix --period 24
	fit matrix --matrix 'V.{i}{j}' --operators 0,1
	data ladder --operators 3
	fit ladder --matrix 'V.{i}.{j}' --gevp
	data nucleon --sink-times 6,8
	fit nucleon --three-point '{current}.T{T}' --source nucleon
	"${evofit[@]}" synth spectra sho --noise large >sho.txt
	job sho spectrum sho.txt --beta 0.8333 --points 33 --method all --bootstrap 4 --reconstructions 2 --generations 50
)

same_as_v1() {
	run_jobs "$@"
	diff --recursive --brief "$scratch/v1.out" "$scratch/$1.out"
}

run_jobs v1 "$scratch/v1"
same_as_v1 arm64 qemu-aarch64 "$scratch/arm64" &
emulated=$!
same_as_v1 v3 env EVOFIT_KERNELS=avx2 "$scratch/v3"
same_as_v1 without-fma env GODEBUG=cpu.all=off "$scratch/v1"
wait "$emulated"
