#!/usr/bin/env bash
# Checks that the generated messages are current, and runs real node processes through faults and
# under real launchers.
set -euo pipefail
# shellcheck source=.ci/lib.sh
source .ci/lib.sh

before=$(cksum proto/evofit/v1/*)
make proto
diff <(echo "$before") <(cksum proto/evofit/v1/*)

apt_install iproute2 bsdutils strace munge slurmctld slurmd slurm-client openmpi-bin mpich
make test-cluster
