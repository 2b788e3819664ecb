#!/usr/bin/env bash
# Runs a command with a network, a host name, mounts and process ids of its own. No packet can
# leave, and whatever the command starts dies with it. Without root's powers the command runs as
# it is, and the tests that need them say that they are skipped.
set -euo pipefail
export PATH=$PATH:/usr/sbin:/sbin

isolate=(unshare --net --uts --pid --fork --kill-child --mount-proc)
if [[ -z ${EVOFIT_ISOLATED:-} ]]; then
	"${isolate[@]}" true 2>/dev/null || exec "$@"
	EVOFIT_ISOLATED=1 exec "${isolate[@]}" "$BASH" "$0" "$@"
fi

hostname localhost
ip link set lo up
# Open MPI and Slurm's resolver both want one interface beside loopback.
ip link add spare type veth peer name spare-end
ip address add 10.213.0.1/24 dev spare
ip link set spare up
ip link set spare-end up
# This shell stays as process 1, to reap orphans.
"$@"
