package launch

import (
	"strings"
	"testing"
)

func environment(text string) func(string) string {
	values := map[string]string{}
	for field := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(field, "=")
		values[name] = value
	}
	return func(name string) string { return values[name] }
}

func TestRanksAreReadFromTheInnermostLauncher(t *testing.T) {
	const (
		srun   = "SLURM_JOB_ID=7 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=7 SLURM_PROCID=5 SLURM_STEP_TASKS_PER_NODE=1,2(x3) SLURM_NODEID=3 "
		daemon = "SLURM_JOB_ID=7 SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 "
	)
	alone := Rank{Size: 1, OnHost: 1}
	for text, want := range map[string]Rank{
		"":                              alone,
		"SLURM_PROCID=0 SLURM_NTASKS=4": alone,
		srun + "EVOFIT_LAUNCHER=none":   alone,
		srun:                            {Launcher: "Slurm", Index: 5, Size: 7, OnHost: 2, Launch: "7..0"},
		srun + "SLURM_RESTART_COUNT=1":  {Launcher: "Slurm", Index: 5, Size: 7, OnHost: 2, Launch: "7.1.0"},
		srun + "PMI_RANK=5 PMI_SIZE=7":  {Launcher: "Slurm", Index: 5, Size: 7, OnHost: 2, Launch: "7..0"},
		daemon + "PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=2":                        {Launcher: "MPICH", Index: 1, Size: 2, OnHost: 2},
		daemon + "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2 PMIX_NAMESPACE=9": {Launcher: "Open MPI", Index: 1, Size: 2, OnHost: 1, Launch: "9"},
	} {
		if got, err := Detect(environment(text)); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"PMI_SIZE=2", "PMI_SIZE=2 PMI_RANK=2", "EVOFIT_LAUNCHER=pbs"} {
		if _, err := Detect(environment(text)); err == nil {
			t.Errorf("%s: accepted", text)
		}
	}
}

func TestCoresAreSharedAndWasteIsNoticed(t *testing.T) {
	for _, c := range []struct {
		rank            Rank
		usable, threads int
		advice          string
	}{
		{Rank{OnHost: 1}, 1, 1, ""},
		{Rank{Launcher: "MPICH", OnHost: 4}, 16, 4, ""},
		{Rank{Launcher: "Open MPI", OnHost: 4}, 8, 4, ""},
		{Rank{Launcher: "Open MPI", OnHost: 2}, 1, 1, "--bind-to none"},
		{Rank{Launcher: "Slurm", OnHost: 2}, 1, 1, "--cpus-per-task=8"},
		{Rank{Launcher: "Slurm", OnHost: 16}, 1, 1, ""},
		{Rank{Launcher: "Slurm", OnHost: 1, chosenCores: true}, 1, 1, ""},
	} {
		cores := Cores{Usable: c.usable, Host: countList("0-7,9,11-17\n")}
		threads, advice := c.rank.Threads(cores), c.rank.BindingAdvice(cores)
		if threads != c.threads || !strings.Contains(advice, c.advice) || (advice == "") != (c.advice == "") {
			t.Errorf("%+v: got %d threads and %q", c, threads, advice)
		}
	}
}
