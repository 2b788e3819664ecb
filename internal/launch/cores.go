package launch

import (
	"fmt"
	"os"
	"runtime"
	"strings"
)

// Cores counts processors.
type Cores struct {
	// Usable are open to this process, and Host is all there are.
	Usable, Host int
}

// CountCores asks the system.
func CountCores() Cores {
	cores := Cores{Usable: runtime.GOMAXPROCS(0), Host: runtime.NumCPU()}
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

// Threads returns a rank's share of the cores. Unbound ranks all see the whole host.
func (r Rank) Threads(cores Cores) int {
	return max(1, min(cores.Usable, (cores.Host+r.OnHost-1)/r.OnHost))
}

// BindingAdvice is not empty if the launcher has tied the rank to one core, and leaves others unused.
func (r Rank) BindingAdvice(cores Cores) string {
	remedy := map[string]string{
		"Slurm":    fmt.Sprintf("srun --cpus-per-task=%d", cores.Host/r.OnHost),
		"Open MPI": "mpirun --bind-to none",
		"MPICH":    "mpiexec -bind-to none",
	}[r.Launcher]
	if remedy == "" || r.chosenCores || cores.Usable > 1 || cores.Host < 2*r.OnHost {
		return ""
	}
	return fmt.Sprintf("%s has bound this process to one core, so the run uses %d of this host's %d; if the others are free, start it with '%s'",
		r.Launcher, r.OnHost, cores.Host, remedy)
}
