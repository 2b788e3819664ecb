#!/usr/bin/env bash
# Runs a fit under Slurm, across time limits.
#
#   sbatch --nodes=8 --time=1:00:00 scripts/slurm-fit.sbatch data/*.txt --out results
#   sbatch --array=1-4 --time=1:00:00 scripts/slurm-fit.sbatch ensemble%a.toml --out results%a
#
# Before the time limit Slurm sends USR1. Evofit saves a checkpoint and exits with 75, the job is
# queued again, and the same command goes on from there. The time limit must be well over the two
# minutes of warning. EVOFIT names the program, if it is not the evofit on PATH, and
# EVOFIT_MAX_RESTARTS bounds the requeues.
#
#SBATCH --job-name=evofit
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --no-kill

readonly stopped=75 restarts=${SLURM_RESTART_COUNT:-0} max_restarts=${EVOFIT_MAX_RESTARTS:-20}

# The last element of an array has the whole array's SLURM_JOB_ID, so each needs its full name.
readonly job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# Starting afresh a second time would throw away this job's own work.
export EVOFIT_FRESH_ONCE="$SLURM_CLUSTER_NAME $job"

# %a stands for the element of an array, as it does in sbatch's --output.
arguments=("$@")
[[ -z $SLURM_ARRAY_TASK_ID ]] || arguments=("${@//%a/$SLURM_ARRAY_TASK_ID}")

# The run survives the loss of any task but the first, so Slurm must let the others go on.
srun --kill-on-bad-exit=0 --wait=0 --no-kill ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"} \
	"${EVOFIT:-evofit}" fit "${arguments[@]}"
code=$?

# Above 128 a task was killed, and srun does not say which. If the run finished all the same, the
# next start only reads its results. A job that the user has cancelled is no longer RUNNING.
if ((code == stopped || code > 128)) && ((restarts < max_restarts)) &&
	[[ $(squeue --noheader --jobs="$job" --format=%T) == RUNNING ]]; then
	echo "evofit: queueing job $job again" >&2
	scontrol requeue "$job"
fi
exit "$code"
