package launch

import (
	"strings"
	"testing"
	"testing/fstest"
)

func variables(text string) environment {
	values := map[string]string{}
	for field := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(field, "=")
		values[name] = value
	}
	return func(name string) string { return values[name] }
}

const (
	srun   = "SLURM_JOB_ID=7 SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=7 SLURM_PROCID=5 SLURM_STEP_TASKS_PER_NODE=1,2(x3) SLURM_NODEID=3 "
	daemon = "SLURM_JOB_ID=7 SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 "
)

var alone = Rank{Size: 1, OnHost: 1}

func TestRanksAreReadFromTheInnermostLauncher(t *testing.T) {
	step := Rank{Launcher: slurm, Index: 5, Size: 7, OnHost: 2, Launch: "7..0"}
	for _, c := range []struct {
		text string
		want Rank
	}{
		{"", alone},
		{"SLURM_PROCID=0 SLURM_NTASKS=4", alone},
		{srun + "EVOFIT_LAUNCHER=none", alone},
		{srun, step},
		{srun + "SLURM_RESTART_COUNT=1", Rank{Launcher: slurm, Index: 5, Size: 7, OnHost: 2, Launch: "7.1.0"}},
		{srun + "PMI_RANK=5 PMI_SIZE=7", step},
		{srun + "PMI_RANK=0 PMI_SIZE=4 PMI_JOBID=6.0", step},
		{srun + "PMIX_RANK=5 PMIX_NAMESPACE=slurm.pmix.7.0", step},
		{srun + "PALS_RANKID=5 PALS_APID=7.0", step},
		{srun + "EVOFIT_RANK=2 EVOFIT_SIZE=3", Rank{Launcher: custom, Index: 2, Size: 3, OnHost: 1}},
		{daemon + "PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=2", Rank{Launcher: mpich, Index: 1, Size: 2, OnHost: 2}},
		{daemon + "PMI_ID=4 PMI_PORT=a:1 MPI_LOCALNRANKS=2", Rank{Launcher: mpich, Index: 4, Size: 5, Uncounted: true, OnHost: 2}},
		{daemon + "PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=1 I_MPI_HYDRA_UUID=u", Rank{Launcher: intel, Index: 1, Size: 2, OnHost: 1, Launch: "u"}},
		{daemon + "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2 PMIX_RANK=1 PMIX_NAMESPACE=9", Rank{Launcher: openMPI, Index: 1, Size: 2, OnHost: 1, Launch: "9"}},
		{daemon + "PMIX_RANK=0 PMIX_NAMESPACE=prun@1", Rank{Launcher: pmix, Size: 1, Uncounted: true, OnHost: 1, Launch: "prun@1"}},
		{"PALS_RANKID=0 PALS_LOCAL_SIZE=3 PALS_APID=a-b PMIX_RANK=0", Rank{Launcher: pals, Size: 3, Uncounted: true, OnHost: 3, Launch: "a-b"}},
		{"PALS_RANKID=4 PALS_LOCAL_SIZE=3 PALS_APID=a-b PMI_RANK=4 PMI_SIZE=6", Rank{Launcher: pals, Index: 4, Size: 6, OnHost: 3, Launch: "a-b"}},
		{"FLUX_TASK_RANK=6 FLUX_JOB_SIZE=7 FLUX_JOB_NNODES=2 FLUX_JOB_ID=f2 PMI_RANK=6 PMI_SIZE=7 PALS_RANKID=6", Rank{Launcher: flux, Index: 6, Size: 7, OnHost: 4, Launch: "f2"}},
	} {
		if got, err := detect(variables(c.text), process{fstest.MapFS{}, 30}); err != nil || got != c.want {
			t.Errorf("%s: got %+v, %v", c.text, got, err)
		}
	}
	for _, text := range []string{"PMI_SIZE=2", "PMI_SIZE=2 PMI_RANK=2", "EVOFIT_LAUNCHER=pbs", "EVOFIT_RANK=0", "EVOFIT_SIZE=2", "PMIX_RANK=-1"} {
		if _, err := Detect(variables(text)); err == nil {
			t.Errorf("%s: accepted", text)
		}
	}
}

// lineage is the process 30, whose parent is 20, whose parent is 10.
func lineage(files map[string]string) process {
	system := fstest.MapFS{"30/stat": {Data: []byte("30 (evofit) S 20 1 1 0")}, "20/stat": {Data: []byte("20 (a) b) S 10 1 1 0")}}
	for name, text := range files {
		system[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return process{system, 30}
}

func TestAStepsVariablesOutliveTheStep(t *testing.T) {
	const inherited = "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 SLURM_PTY_PORT=1 SLURM_TASK_PID=20"
	for name, c := range map[string]struct {
		files map[string]string
		size  int
	}{
		"the shell of srun --pty":    {map[string]string{"20/stat": "20 (bash) S 10 1 1 34817"}, 1},
		"a step started from it":     {map[string]string{"10/cmdline": "slurmstepd: [1.1]"}, 4},
		"a job submitted from it":    {map[string]string{"10/cmdline": "slurmstepd: [2.batch]"}, 1},
		"the same, with root hidden": {map[string]string{"20/cmdline": "bash\x00/spool/job2/slurm_script\x00"}, 1},
	} {
		if got, err := detect(variables(inherited), lineage(c.files)); err != nil || got.Size != c.size {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestHydrasProxyNamesTheJobAndItsCores(t *testing.T) {
	rank, err := detect(variables("PMI_RANK=1 PMI_SIZE=4 MPI_LOCALNRANKS=4"), lineage(map[string]string{
		"20/environ": "PMI_RANK=1\x00",
		"10/cmdline": "hydra_pmi_proxy\x00--control-port\x00head:33255\x00",
		"10/status":  "Cpus_allowed_list:\t0-7,64-71\nMems_allowed_list:\t0\n",
	}))
	if threads := rank.Threads(Cores{Usable: 16, Host: 128}); err != nil || rank.Group() != "head:33255" || threads != 4 {
		t.Errorf("got %+v with %d threads, %v", rank, threads, err)
	}
	if threads := rank.Threads(Cores{Usable: 8, Host: 128, Quota: 8}); threads != 2 {
		t.Errorf("got %d threads from a quota of 8 cores", threads)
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
		{Rank{Launcher: "Open MPI", OnHost: 2, jobCores: 2}, 1, 1, ""},
		{Rank{Launcher: "Slurm", OnHost: 2, jobCores: 4}, 4, 2, ""},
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
