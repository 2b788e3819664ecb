//go:build integration

package cluster

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/evofit/evofit/coordinator"
)

// slurmConfig describes six one-core nodes that are all this host. DIR stands for their folder.
const slurmConfig = `
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=DIR/munge,cred_expire=5
StateSaveLocation=DIR
SlurmdSpoolDir=DIR/%n
SlurmctldPidFile=DIR/controller.pid
SlurmdPidFile=DIR/%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0,bf_interval=1
NodeName=n[1-6] NodeHostname=localhost Port=[7001-7006] CPUs=1
PartitionName=all Nodes=ALL Default=YES
`

// startSlurm runs a Slurm cluster until the test ends.
func startSlurm(t *testing.T) {
	t.Helper()
	needIsolation(t, "munged", "slurmctld", "slurmd", "sbatch", "script")
	dir := filepath.Join(scratch, "slurm") // A socket's path must be short.
	check(os.Mkdir(dir, 0o700))
	in := func(name string) string { return filepath.Join(dir, name) }
	t.Setenv("SLURM_CONF", in("slurm.conf"))
	check(os.WriteFile(in("slurm.conf"), []byte(strings.ReplaceAll(slurmConfig, "DIR", dir)), 0o600))
	// Slurm loads a cgroup plugin even if it uses none, and that for version 2 needs systemd.
	check(os.WriteFile(in("cgroup.conf"), []byte("CgroupPlugin=cgroup/v1\n"), 0o600))

	run(t, "mungekey", "--keyfile", in("key"))
	start(t, "munged", "--foreground", "--force", "--key-file", in("key"), "--socket", in("munge"), "--pid-file", in("munge.pid"), "--seed-file", in("seed"))
	await(t, "munged", func() bool { return exec.Command("munge", "--no-input", "--socket", in("munge")).Run() == nil })
	start(t, "slurmctld", "-D")
	for i := range 6 {
		node := fmt.Sprint("n", i+1)
		check(os.Mkdir(in(node), 0o700))
		start(t, "slurmd", "-D", "-N", node)
	}
	await(t, "six idle nodes", func() bool {
		states, _ := exec.Command("sinfo", "--noheader", "--format=%D %t").Output()
		return string(states) == "6 idle\n"
	})
}

// submit queues scripts/slurm-fit.sbatch, and returns the job's id.
func submit(t *testing.T, options string, arguments ...string) string {
	t.Helper()
	log := filepath.Join(t.TempDir(), "log")
	t.Cleanup(func() {
		if text, _ := os.ReadFile(log); t.Failed() {
			t.Logf("the job said:\n%s", text)
		}
	})
	script := []string{"--output", log, filepath.Join(root, "scripts", "slurm-fit.sbatch")}
	return run(t, slices.Concat(strings.Fields("sbatch --parsable "+options), script, arguments)...)
}

// awaitJob waits until a job has left the queue, and checks its record.
func awaitJob(t *testing.T, id string, phrases ...string) {
	t.Helper()
	await(t, "the end of job "+id, func() bool { return !slices.Contains(strings.Fields(run(t, "squeue", "--array", "--format=%i")), id) })
	for _, phrase := range phrases {
		if record := run(t, "scontrol", "show", "job", id); !strings.Contains(record, phrase) {
			t.Fatalf("want %s, but the job ended as:\n%s", phrase, record)
		}
	}
}

// Slurm makes these tests wait, so they do that side by side, on three nodes each.
func TestSlurm(t *testing.T) {
	startSlurm(t)
	longJob() // These take CPU time, which the tests need to be on time.
	longSearch()
	var tests sync.WaitGroup
	tests.Go(func() { t.Run("an array meets its time limit", slurmArray) })
	t.Run("a requeued job resumes", slurmRequeue)
	t.Run("fresh acts after an early requeue", slurmEarlyRequeue)
	t.Run("an interactive shell is no rank", slurmShell)
	t.Run("MPI plugins", slurmPlugins)
	tests.Wait()
}

func slurmRequeue(t *testing.T) {
	j, dir := longJob(), t.TempDir()
	id := submit(t, "--nodes=3 --time=30", j.flags(dir, "--fresh")...)
	ranks := awaitSearch(t, dir, 3)
	run(t, "scancel", "--signal=USR1", id)
	awaitJob(t, id, "JobState=COMPLETED", "Restarts=1")
	if summary := j.same(t, dir); summary.Nodes != 3 || !summary.Resumed {
		t.Errorf("run: %+v", summary)
	}
	awaitDeath(t, ranks)
}

// The first element is cancelled and the second still runs when the last, which bears the whole
// array's number, is warned of its time limit.
func slurmArray(t *testing.T) {
	j, dir := longSearch(), filepath.Join(t.TempDir(), "element")
	id := submit(t, "--array=1-3 --time=1 --signal=USR1@25", j.flags(dir+"%a")...)
	var frozen []int // so that they last, on a machine of any speed
	for _, element := range []string{"1", "2", "3"} {
		frozen = append(frozen, awaitSearch(t, dir+element, 1)[0])
		check(syscall.Kill(frozen[len(frozen)-1], syscall.SIGSTOP))
	}
	run(t, "scancel", id+"_1")
	for _, pid := range []int{frozen[2], frozen[1]} {
		await(t, "the warning of the time limit", func() bool { return !alive(pid) || isPending(pid, syscall.SIGUSR1) })
		_ = syscall.Kill(pid, syscall.SIGCONT)
		awaitDeath(t, []int{pid})
	}
	for _, element := range []string{"3", "2"} {
		awaitJob(t, id+"_"+element, "JobState=COMPLETED")
		if !j.same(t, dir+element).Resumed {
			t.Errorf("element %s was not resumed", element)
		}
	}
	awaitJob(t, id+"_1", "JobState=CANCELLED", "Restarts=0")
}

func isPending(pid int, signal syscall.Signal) bool {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "ShdPnd:\t")
	mask, _ := strconv.ParseUint(rest[:min(16, len(rest))], 16, 64)
	return mask&(1<<(signal-1)) != 0
}

func slurmEarlyRequeue(t *testing.T) {
	dir, late := t.TempDir(), filepath.Join(t.TempDir(), "late")
	run(t, evofit, "fit", pion(), "--bootstrap", "10", "--out", dir)
	check(os.WriteFile(late, []byte("#!/bin/sh\n[ \"$SLURM_RESTART_COUNT\" ] || exit 75\nexec "+evofit+" \"$@\"\n"), 0o700))
	awaitJob(t, submit(t, "--time=30 --export=ALL,EVOFIT="+late, append(quickJob().flags(dir), "--fresh")...), "JobState=COMPLETED", "Restarts=1")
	quickJob().same(t, dir)
}

func slurmShell(t *testing.T) {
	plain, nested, batch := filepath.Join(t.TempDir(), "plain"), t.TempDir(), filepath.Join(t.TempDir(), "batch")
	fit := evofit + " fit " + strings.Join(quickJob().arguments, " ")
	shell := exec.Command("script", "--quiet", "--return", "--command", "srun --mpi=pmi2 -n3 --pty bash --norc", "/dev/null")
	typed := must(shell.StdinPipe())
	defer typed.Close()
	must(fmt.Fprintf(typed, "%[1]s >%[2]s && srun --overlap -n2 %[1]s --out %[3]s && sbatch -n1 -o %[4]s --wrap '%[1]s'; exit\n", fit, plain, nested, batch))
	if output, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	if summary := quickJob().same(t, nested); summary.Nodes != 2 {
		t.Errorf("the step inside the shell ran as %+v", summary)
	}
	for _, path := range []string{plain, batch} {
		await(t, "a table in "+path, func() bool {
			text, _ := os.ReadFile(path)
			if strings.Contains(string(text), "need --out") {
				t.Fatal(string(text))
			}
			return strings.Contains(string(text), "E0")
		})
	}
}

func slurmPlugins(t *testing.T) {
	for _, plugin := range []string{"pmi2", "cray_shasta"} {
		dir := t.TempDir()
		start(t, append([]string{"srun", "-n2", "--mpi=" + plugin}, quickJob().command(dir)...)...).exits(0)
		if status := must(coordinator.ReadStatus(t.Context(), dir)); status.Run.Nodes != 2 || strings.Count(status.Launch, ".") != 2 {
			t.Errorf("with %s: %+v", plugin, status)
		}
	}
}
