// Package launch finds out how this process was started, and starts nodes on this host.
package launch

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
)

// Override is the variable that, set to "none", makes every process a run of its own.
const Override = "EVOFIT_LAUNCHER"

// The launchers, as messages name them.
const (
	custom  = "the launcher"
	openMPI = "Open MPI"
	intel   = "Intel MPI"
	mpich   = "MPICH"
	flux    = "Flux"
	pals    = "PALS"
	pmix    = "PMIx"
	slurm   = "Slurm"
)

// Rank is a process's place among those that a launcher started together.
type Rank struct {
	// Launcher is empty if there is none.
	Launcher string
	// Index counts from 0 up to Size.
	Index, Size int
	// Uncounted says that the launcher does not tell the size. Size is then the least possible.
	Uncounted bool
	// OnHost is the number of ranks on this host.
	OnHost int
	// Launch tells this start of the job from others, as far as the launcher does.
	Launch string
	// chosenCores says that the user asked for the cores that the rank has.
	chosenCores bool
	// jobCores is the number of this host's cores that all its ranks share, or 0 if that is unknown.
	jobCores int
}

// Group is the same for all ranks that were started together, and empty without a launcher.
func (r Rank) Group() string {
	if r.Launch != "" || r.Launcher == "" || r.Uncounted {
		return cmp.Or(r.Launch, r.Launcher)
	}
	return fmt.Sprintf("%s, %d ranks", r.Launcher, r.Size)
}

// environment looks up a variable.
type environment func(name string) string

// number is 0 for a variable that holds none.
func (e environment) number(name string) int {
	n, _ := strconv.Atoi(e(name))
	return n
}

// Detect reads the launcher's variables, and asks the system what they leave open.
func Detect(getenv func(string) string) (Rank, error) {
	return detect(getenv, process{os.DirFS("/proc"), os.Getpid()})
}

func detect(env environment, self process) (Rank, error) {
	alone := Rank{Size: 1, OnHost: 1}
	switch override := env(Override); {
	case override == "none":
		return alone, nil
	case override != "":
		return alone, fmt.Errorf("%s is %q; it must be 'none' or unset", Override, override)
	}
	rank, index, size := recognise(env)
	if rank.Launcher == "" || (rank.Launcher == slurm && inBatchScript(env, self)) {
		return alone, nil
	}
	if rank.Launcher == slurm && inTerminal(env, self) {
		size, rank.OnHost, rank.chosenCores = "", 1, true
	}
	if err := rank.place(env, index, size); err != nil {
		return rank, err
	}
	daemon := self.firstWithout(index + "=" + env(index))
	rank.jobCores = cmp.Or(rank.jobCores, daemon.cores())
	if rank.Launcher == mpich {
		// Hydra puts no name of the job into the environment, but all its proxies call one port.
		rank.Launch = daemon.flag("--control-port")
	}
	return rank, nil
}

// recognise returns the innermost launcher, with the variables that hold the index and, if any
// does, the size. Launchers set one another's variables for the sake of MPI libraries, so the more
// telling come first. Slurm is last, because all of mpirun's ranks may see the same Slurm rank.
func recognise(env environment) (rank Rank, index, size string) {
	pmi := Rank{Launcher: mpich, OnHost: env.number("MPI_LOCALNRANKS")}
	if id := env("I_MPI_HYDRA_UUID"); id != "" {
		pmi.Launcher, pmi.Launch = intel, id
	}
	switch hydra := pmi.OnHost > 0; {
	case env("EVOFIT_RANK") != "" || env("EVOFIT_SIZE") != "":
		return Rank{Launcher: custom}, "EVOFIT_RANK", "EVOFIT_SIZE"
	case env("OMPI_COMM_WORLD_SIZE") != "":
		rank = Rank{Launcher: openMPI, Launch: env("PMIX_NAMESPACE"), OnHost: env.number("OMPI_COMM_WORLD_LOCAL_SIZE")}
		return rank, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"
	case env("PMI_PORT") != "" && env("PMI_ID") != "" && (hydra || env("PMI_SIZE") == ""):
		return pmi, "PMI_ID", ""
	case hydra && env("PMI_SIZE") != "":
		return pmi, "PMI_RANK", "PMI_SIZE"
	case env("FLUX_TASK_RANK") != "":
		hosts := max(1, env.number("FLUX_JOB_NNODES"))
		rank = Rank{Launcher: flux, Launch: env("FLUX_JOB_ID"), OnHost: (env.number("FLUX_JOB_SIZE") + hosts - 1) / hosts}
		return rank, "FLUX_TASK_RANK", "FLUX_JOB_SIZE"
	case env("PALS_RANKID") != "" && !isSlurmPALS(env):
		if env("PMI_SIZE") != "" { // PALS sets it for Cray's PMI, and not for PMIx.
			size = "PMI_SIZE"
		}
		return Rank{Launcher: pals, Launch: env("PALS_APID"), OnHost: env.number("PALS_LOCAL_SIZE")}, "PALS_RANKID", size
	case env("PMI_SIZE") != "" && !isSlurmPMI(env):
		return pmi, "PMI_RANK", "PMI_SIZE"
	case env("PMIX_RANK") != "" && !isSlurmPMIx(env):
		return Rank{Launcher: pmix, Launch: env("PMIX_NAMESPACE")}, "PMIX_RANK", ""
	case env("SLURM_STEP_NUM_TASKS") != "":
		return slurmRank(env), "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"
	}
	return Rank{}, "", ""
}

// place reads the index and the size from the variables of these names. size may be empty.
func (r *Rank) place(env environment, index, size string) error {
	var indexErr, sizeErr error
	r.Index, indexErr = strconv.Atoi(env(index))
	r.OnHost = max(1, r.OnHost)
	given := fmt.Sprintf("%s=%q names", index, env(index))
	if r.Uncounted = size == ""; r.Uncounted {
		r.Size = max(r.Index+1, r.OnHost)
	} else {
		r.Size, sizeErr = strconv.Atoi(env(size))
		given = fmt.Sprintf("%s=%q and %s=%q name", index, env(index), size, env(size))
	}
	if indexErr != nil || sizeErr != nil || r.Index < 0 || r.Index >= r.Size {
		return fmt.Errorf("%s no rank; to ignore the launcher set %s=none", given, Override)
	}
	return nil
}
