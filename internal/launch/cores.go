package launch

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strings"
)

// Cores counts processors.
type Cores struct {
	// Usable are open to this process, and Host is all there are.
	Usable, Host int
	// Quota, if not 0, is the CPU time, in cores, that this process shares with its control group.
	Quota int
}

// CountCores asks the system.
func CountCores() Cores {
	cores := Cores{Usable: runtime.GOMAXPROCS(0), Host: runtime.NumCPU()}
	if cores.Usable < runtime.NumCPU() && os.Getenv("GOMAXPROCS") == "" {
		cores.Quota = cores.Usable
	}
	// NumCPU follows the affinity mask, which is how launchers bind.
	if list, err := os.ReadFile("/sys/devices/system/cpu/online"); err == nil {
		cores.Host = max(cores.Host, countList(string(list)))
	}
	return cores
}

// countList counts the members of a list such as "0-3,8".
func countList(list string) int {
	count := 0
	for item := range strings.SplitSeq(list, ",") {
		var first, last int
		if read, _ := fmt.Sscanf(item, "%d-%d", &first, &last); read > 0 {
			count += max(1, last-first+1)
		}
	}
	return count
}

// shared counts the cores that the ranks of this host have between them.
func (r Rank) shared(cores Cores) int {
	return min(cores.Host, cmp.Or(cores.Quota, cores.Host), max(cores.Usable, cmp.Or(r.jobCores, cores.Host)))
}

// Threads returns a rank's share of the cores. Unbound ranks all see those of the whole job.
func (r Rank) Threads(cores Cores) int {
	return max(1, min(cores.Usable, (r.shared(cores)+r.OnHost-1)/r.OnHost))
}

// BindingAdvice is not empty if the launcher has tied the rank to one core, and leaves others unused.
func (r Rank) BindingAdvice(cores Cores) string {
	within := r.shared(cores)
	if r.Launcher == slurm { // Its step has only the cores that were asked for.
		within = cores.Host
	}
	remedy := map[string]string{
		slurm:   fmt.Sprintf("srun --cpus-per-task=%d", within/r.OnHost),
		openMPI: "mpirun --bind-to none",
		mpich:   "mpiexec -bind-to none",
		intel:   "mpiexec -genv I_MPI_PIN off",
		pals:    "mpiexec --cpu-bind none",
		flux:    fmt.Sprintf("flux run --cores-per-task=%d", within/r.OnHost),
	}[r.Launcher]
	if remedy == "" || r.chosenCores || cores.Usable > 1 || within < 2*r.OnHost {
		return ""
	}
	return fmt.Sprintf("%s has bound this process to one core, so the run uses %d of this host's %d; if the others are free, start it with '%s'",
		r.Launcher, r.OnHost, within, remedy)
}
