//go:build integration

package cluster

import (
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"
)

var mpiEnvironments = map[string][]string{
	"Open MPI": {
		"env", "MPIRUN=mpirun.openmpi", "MPI_FLAGS=--oversubscribe",
		"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
	},
	"MPICH": {"env", "MPIRUN=mpiexec.mpich"},
}

func TestMPIRunsStopsAndResumes(t *testing.T) {
	needIsolation(t, "mpirun.openmpi", "mpiexec.mpich")
	j := longJob()
	for name, environment := range mpiEnvironments {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			script := slices.Concat(environment, []string{filepath.Join(root, "scripts", "mpi-fit.sh"), "3"})
			command := slices.Concat(script, j.flags(dir, "--threads", "1"))
			p := start(t, command...)
			ranks := awaitSearch(t, dir, 3)
			if name == "MPICH" {
				// After passing on a signal, its launcher may report 0 whatever the ranks return.
				for _, pid := range ranks {
					_ = syscall.Kill(pid, syscall.SIGUSR1)
				}
			} else {
				p.signal(syscall.SIGUSR1)
			}
			p.exits(75)
			awaitDeath(t, ranks)

			start(t, command...).exits(0)
			if summary := j.same(t, dir); summary.Nodes != 3 || !summary.Resumed {
				t.Errorf("run: %+v", summary)
			}
			// The other ranks must not be left waiting when the first cannot read the data.
			start(t, append(script, "missing.txt", "--out", t.TempDir())...).exits(2, "missing.txt")
		})
	}
}

func TestARankBoundToOneCoreSaysSo(t *testing.T) {
	needIsolation(t, "mpirun.openmpi")
	if runtime.NumCPU() < 2 {
		t.Skip("needs two cores")
	}
	mpirun := []string{"mpirun.openmpi", "-np", "1", "--bind-to", "hwthread", evofit, "fit", pion()}
	start(t, slices.Concat(mpiEnvironments["Open MPI"], mpirun)...).exits(0, "--bind-to none")
}
