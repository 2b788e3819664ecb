//go:build integration

package cluster

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// slurmConfig describes three one-core nodes that are all this host. DIR stands for their folder.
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
NodeName=n[1-3] NodeHostname=localhost Port=[7001-7003] CPUs=1
PartitionName=all Nodes=ALL Default=YES
`

// startSlurm runs a Slurm cluster until the test ends.
func startSlurm(t *testing.T) {
	t.Helper()
	needIsolation(t, "munged", "slurmctld", "slurmd", "sbatch")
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
	for i := range 3 {
		node := fmt.Sprint("n", i+1)
		check(os.Mkdir(in(node), 0o700))
		start(t, "slurmd", "-D", "-N", node)
	}
	await(t, "three idle nodes", func() bool {
		states, _ := exec.Command("sinfo", "--noheader", "--format=%D %t").Output()
		return string(states) == "3 idle\n"
	})
}

func TestSlurmRequeuesAndResumes(t *testing.T) {
	startSlurm(t)
	j, dir, log := longJob(), t.TempDir(), filepath.Join(t.TempDir(), "log")
	defer func() {
		if text, _ := os.ReadFile(log); t.Failed() {
			t.Logf("the job said:\n%s", text)
		}
	}()
	sbatch := []string{"sbatch", "--parsable", "--nodes=3", "--time=30", "--output", log, filepath.Join(root, "scripts", "slurm-fit.sbatch")}
	id := run(t, append(sbatch, j.flags(dir, "--fresh")...)...)
	ranks := awaitSearch(t, dir, 3)
	// This is what --signal does, at a time that Slurm keeps only to within a minute.
	run(t, "scancel", "--signal=USR1", id)

	await(t, "the job's end", func() bool { return run(t, "squeue", "--noheader") == "" })
	record := run(t, "scontrol", "show", "job", id)
	if !strings.Contains(record, "JobState=COMPLETED") || !strings.Contains(record, "Restarts=1") {
		t.Fatalf("the job ended as:\n%s", record)
	}
	if summary := j.same(t, dir); summary.Nodes != 3 || !summary.Resumed {
		t.Errorf("run: %+v", summary)
	}
	awaitDeath(t, ranks)
}
