// Package launch finds out how this process was started, and starts nodes on this host.
package launch

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Override is the variable that, set to "none", makes every process a run of its own.
const Override = "EVOFIT_LAUNCHER"

// Rank is a process's place among those that a launcher started together.
type Rank struct {
	// Launcher is "Open MPI", "MPICH", "Slurm", or empty for none.
	Launcher string
	// Index counts from 0 up to Size.
	Index, Size int
	// OnHost is the number of ranks on this host.
	OnHost int
	// Launch tells this start of the job from others, as far as the launcher does.
	Launch string
	// chosenCores says that the user asked for the cores that the rank has.
	chosenCores bool
}

// Detect reads the launcher's variables. MPI comes before Slurm, because inside an allocation all
// of mpirun's ranks may see the same Slurm rank. A batch script has no step, and is no rank.
func Detect(getenv func(string) string) (Rank, error) {
	rank := Rank{Size: 1, OnHost: 1}
	var index, size string
	switch override := getenv(Override); {
	case override == "none":
		return rank, nil
	case override != "":
		return rank, fmt.Errorf("%s is %q; it must be 'none' or unset", Override, override)
	case getenv("OMPI_COMM_WORLD_SIZE") != "":
		index, size = "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"
		rank.Launcher, rank.Launch = "Open MPI", getenv("PMIX_NAMESPACE")
		rank.OnHost, _ = strconv.Atoi(getenv("OMPI_COMM_WORLD_LOCAL_SIZE"))
	case getenv("PMI_SIZE") != "" && !isSlurmPMI(getenv):
		index, size = "PMI_RANK", "PMI_SIZE"
		rank.Launcher = "MPICH"
		rank.OnHost, _ = strconv.Atoi(getenv("MPI_LOCALNRANKS"))
	case getenv("SLURM_STEP_NUM_TASKS") != "":
		index, size = "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"
		// A requeued job keeps its number, and counts its steps from 0 again.
		rank.Launcher, rank.Launch = "Slurm", getenv("SLURM_JOB_ID")+"."+getenv("SLURM_RESTART_COUNT")+"."+getenv("SLURM_STEP_ID")
		rank.OnHost = tasksOnNode(getenv("SLURM_STEP_TASKS_PER_NODE"), getenv("SLURM_NODEID"))
		rank.chosenCores = getenv("SLURM_CPUS_PER_TASK") != ""
	default:
		return rank, nil
	}
	var indexErr, sizeErr error
	rank.Index, indexErr = strconv.Atoi(getenv(index))
	rank.Size, sizeErr = strconv.Atoi(getenv(size))
	rank.OnHost = max(1, rank.OnHost)
	if indexErr != nil || sizeErr != nil || rank.Index < 0 || rank.Index >= rank.Size {
		return rank, fmt.Errorf("%s=%q and %s=%q name no rank; to ignore them set %s=none", index, getenv(index), size, getenv(size), Override)
	}
	return rank, nil
}

// isSlurmPMI recognises srun --mpi=pmi2, whose own variables say more.
func isSlurmPMI(getenv func(string) string) bool {
	return getenv("MPI_LOCALNRANKS") == "" &&
		getenv("PMI_SIZE") == getenv("SLURM_STEP_NUM_TASKS") && getenv("PMI_RANK") == getenv("SLURM_PROCID")
}

var taskGroup = regexp.MustCompile(`^(\d+)(?:\(x(\d+)\))?$`)

// tasksOnNode reads a list such as "2(x3),1": three nodes with two tasks, then one with one.
func tasksOnNode(list, nodeID string) int {
	node, _ := strconv.Atoi(nodeID)
	for group := range strings.SplitSeq(list, ",") {
		match := taskGroup.FindStringSubmatch(group)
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
