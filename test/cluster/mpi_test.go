//go:build integration

package cluster

import (
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"github.com/evofit/evofit/coordinator"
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

func TestMPICHWithAPort(t *testing.T) {
	needIsolation(t, "mpiexec.mpich")
	dir := t.TempDir()
	start(t, append([]string{"mpiexec.mpich", "-pmi-port", "-n", "3"}, quickJob().command(dir)...)...).exits(0)
	if summary := quickJob().same(t, dir); summary.Nodes != 3 {
		t.Errorf("run: %+v", summary)
	}
}

func TestASecondMPICHJobStaysOut(t *testing.T) {
	needIsolation(t, "mpiexec.mpich")
	dir := t.TempDir()
	command := []string{"mpiexec.mpich", "-n", "2", evofit, "fit", pion(), "--generations", "1000000", "--threads", "1", "--out", dir}
	first := start(t, command...)
	ranks := awaitSearch(t, dir, 2)
	start(t, command...).exits(2, "another run is using this folder", "was started by another job")
	if status := must(coordinator.ReadStatus(t.Context(), dir)); status.Run.Nodes != 2 {
		t.Errorf("status: %+v", status)
	}
	first.signal(syscall.SIGTERM) // Its ranks are in process groups of their own.
	awaitDeath(t, ranks)
}

func TestARankBoundToOneCoreSaysSo(t *testing.T) {
	needIsolation(t, "mpirun.openmpi")
	if runtime.NumCPU() < 2 {
		t.Skip("needs two cores")
	}
	mpirun := []string{"mpirun.openmpi", "-np", "1", "--bind-to", "hwthread", evofit, "fit", pion()}
	start(t, slices.Concat(mpiEnvironments["Open MPI"], mpirun)...).exits(0, "--bind-to none")
}
