package launch

import (
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/lazy"
)

func slurmRank(env environment) Rank {
	return Rank{
		Launcher: slurm,
		// A requeued job keeps its number, and counts its steps from 0 again.
		Launch:      env("SLURM_JOB_ID") + "." + env("SLURM_RESTART_COUNT") + "." + env("SLURM_STEP_ID"),
		OnHost:      tasksOnNode(env("SLURM_STEP_TASKS_PER_NODE"), env.number("SLURM_NODEID")),
		chosenCores: env("SLURM_CPUS_PER_TASK") != "",
		jobCores:    env.number("SLURM_CPUS_ON_NODE"),
	}
}

// slurmTask is the process that Slurm itself started: this one, or an ancestor.
func slurmTask(env environment, self process) process {
	return process{self.system, env.number("SLURM_TASK_PID")}
}

// inBatchScript sees through the variables of a step, which a job that was submitted from inside
// that step inherits. Where the system hides root's processes, only the script's own name tells.
func inBatchScript(env environment, self process) bool {
	task := slurmTask(env, self)
	return strings.Contains(task.parent().read("cmdline"), ".batch]") || strings.Contains(task.read("cmdline"), "/slurm_script\x00")
}

// inTerminal recognises a command in the shell of srun --pty. The shells of the other tasks have
// ended, so no rank can be counted on. A step that is started from there inherits the variable,
// but has no terminal.
func inTerminal(env environment, self process) bool {
	task := slurmTask(env, self)
	return env("SLURM_PTY_PORT") != "" && env("SLURM_PROCID") == "0" && task.pid != self.pid && task.stat(statTerminal) != "0"
}

// stepName matches JOB.STEP, as which Slurm's MPI plugins name a launch.
var stepName = lazy.Regexp(`^\d+\.\d+$`)

// With --mpi=pmi2, pmix or cray_shasta, srun sets another launcher's variables. Its own say more.

func isSlurmPMI(env environment) bool {
	return env("SLURM_STEP_NUM_TASKS") != "" &&
		(stepName().MatchString(env("PMI_JOBID")) || env("PMI_SIZE") == env("SLURM_STEP_NUM_TASKS") && env("PMI_RANK") == env("SLURM_PROCID"))
}

func isSlurmPMIx(env environment) bool {
	return strings.HasPrefix(env("PMIX_NAMESPACE"), "slurm.pmix.")
}

func isSlurmPALS(env environment) bool { return stepName().MatchString(env("PALS_APID")) }

var taskGroup = lazy.Regexp(`^(\d+)(?:\(x(\d+)\))?$`)

// tasksOnNode reads a list such as "2(x3),1": three nodes with two tasks, then one with one.
func tasksOnNode(list string, node int) int {
	for group := range strings.SplitSeq(list, ",") {
		match := taskGroup().FindStringSubmatch(group)
		if match == nil {
			break
		}
		tasks, _ := strconv.Atoi(match[1])
		nodes, _ := strconv.Atoi(match[2])
		if node -= max(1, nodes); node < 0 {
			return tasks
		}
	}
	return 1
}
