//go:build integration

package cluster

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/evofit/evofit/coordinator"
)

var threeNodes = []string{"--local", "3", "--threads", "1"}

func TestOneChannelOnThreeNodes(t *testing.T) {
	j, dir := reference("fit", pion(), "--islands", "12"), t.TempDir()
	start(t, append([]string{filepath.Join(root, "scripts", "local-fit.sh"), "3"}, j.flags(dir)...)...).exits(0)
	if summary := j.same(t, dir); summary.Nodes != 3 || summary.RemoteMigrants == 0 || summary.Resumed {
		t.Errorf("run: %+v", summary)
	}
	if status := run(t, evofit, "status", dir); !strings.HasPrefix(status, "finished") || !strings.Contains(status, "1 of 1 channels") {
		t.Errorf("status:\n%s", status)
	}
}

func TestSearchedResamplesOnThreeNodes(t *testing.T) {
	j, dir := reference("fit", pion(), "--errors", "search", "--bootstrap", "20"), t.TempDir()
	start(t, j.command(dir, threeNodes...)...).exits(0)
	j.same(t, dir)
}

func TestSpectraOnThreeNodes(t *testing.T) {
	cases, dir := t.TempDir(), t.TempDir()
	run(t, evofit, "synth", "spectra", "tsc", "sho", "--noise", "large", "--out", cases)
	flags := []string{"--beta", "0.8333", "--points", "65", "--method", "deac", "--reconstructions", "24", "--generations", "2000"}
	j := reference("spectrum", append(must(filepath.Glob(filepath.Join(cases, "*.txt"))), flags...)...)
	start(t, j.command(dir, threeNodes...)...).exits(0)
	j.same(t, dir)
}

func TestANodeIsKilledOrFrozen(t *testing.T) {
	j := longSearch()
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP} {
		t.Run(signal.String(), func(t *testing.T) {
			dir := t.TempDir()
			p := start(t, j.command(dir, threeNodes...)...)
			nodes := p.children(awaitSearch(t, dir, 3))
			check(syscall.Kill(nodes[0], signal))
			p.exits(0, "its work moves to the others")
			if summary := j.same(t, dir); summary.LostNodes == 0 {
				t.Errorf("run: %+v", summary)
			}
			if slices.ContainsFunc(nodes, alive) {
				t.Error("a node outlives the run")
			}
		})
	}
}

func TestNodesJoinLate(t *testing.T) {
	j, dir := longSearch(), t.TempDir()
	p := start(t, j.command(dir, "--threads", "1")...)
	address := awaitStatus(t, dir, "the start", func(coordinator.Status) bool { return true }).Address
	secret := filepath.Join(t.TempDir(), "secret")
	check(os.WriteFile(secret, must(os.ReadFile(filepath.Join(dir, ".invitation"))), 0o600))
	byFolder := start(t, evofit, "node", "--join", dir, "--threads", "1")
	byAddress := start(t, evofit, "node", "--join", address, "--secret-file", secret, "--threads", "1")
	awaitSearch(t, dir, 3)
	p.exits(0)
	byFolder.exits(0)
	byAddress.exits(0)
	if summary := j.same(t, dir); summary.Nodes != 3 {
		t.Errorf("run: %+v", summary)
	}
}

func TestTheCoordinatorIsKilledAndRunAgain(t *testing.T) {
	j, dir := longJob(), t.TempDir()
	p := start(t, j.command(dir, "--local", "2", "--threads", "1")...)
	guest := start(t, evofit, "node", "--join", dir, "--threads", "1", "--wait", patience.String())
	nodes := pids(awaitStatus(t, dir, "three nodes", func(status coordinator.Status) bool { return len(status.Nodes) == 3 }))
	await(t, "a checkpoint", func() bool { return len(must(filepath.Glob(filepath.Join(dir, "checkpoint", "0*")))) > 0 })
	p.signal(syscall.SIGKILL)
	guest.exits(1, "the coordinator is gone")
	awaitDeath(t, nodes)
	if status := run(t, evofit, "status", dir); !strings.HasPrefix(status, "unreachable") {
		t.Errorf("status:\n%s", status)
	}

	// The dead run's invitation is still there when the second rank first looks.
	rank := func(index string) *process {
		return start(t, append([]string{"env", "PMI_SIZE=2", "PMI_RANK=" + index}, j.command(dir, "--threads", "1")...)...)
	}
	second := rank("1")
	time.Sleep(300 * time.Millisecond)
	rank("0").exits(0, "resuming")
	second.exits(0)
	if summary := j.same(t, dir); !summary.Resumed || summary.Nodes != 2 {
		t.Errorf("run: %+v", summary)
	}
}

func TestAKilledSearchGoesOnFromItsLastCheckpoint(t *testing.T) {
	j, dir := longSearch(), t.TempDir()
	p := start(t, j.command(dir, "--threads", "1")...)
	awaitSearch(t, dir, 1)
	// The pause makes the islands' states and a checkpoint due, however fast this machine is.
	p.signal(syscall.SIGSTOP)
	time.Sleep(2500 * time.Millisecond)
	p.signal(syscall.SIGCONT)
	await(t, "a checkpoint", func() bool { return len(must(filepath.Glob(filepath.Join(dir, "checkpoint", "0*.part")))) > 0 })
	p.signal(syscall.SIGKILL)
	p.exits(-1)
	again := start(t, j.command(dir, threeNodes...)...)
	again.exits(0, "with 0 of 1 channels finished")
	if j.same(t, dir); strings.Contains(again.stderr(), "starts again") {
		t.Error("the search was not resumed")
	}
}

func TestSignalsStopWithACheckpoint(t *testing.T) {
	j, dir := longSearch(), t.TempDir()
	reached := 0
	for _, signal := range []syscall.Signal{syscall.SIGUSR1, syscall.SIGTERM, syscall.SIGINT} {
		p := start(t, j.command(dir, "--local", "2", "--threads", "1")...)
		nodes := pids(awaitStatus(t, dir, "more epochs", func(status coordinator.Status) bool { return status.Channels[0].Done > reached }))
		// As Slurm does: to every process, and twice.
		check(syscall.Kill(-p.Process.Pid, signal))
		_ = p.Process.Signal(signal)
		p.exits(75, "run the same command again")
		status := must(coordinator.ReadStatus(t.Context(), dir))
		if status.State != "stopped" || status.Channels[0].Done <= reached || slices.ContainsFunc(nodes, alive) {
			t.Fatalf("after %v: %+v", signal, status)
		}
		reached = status.Channels[0].Done
	}
	start(t, j.command(dir, "--seed", "2")...).exits(2, "seed", "--fresh")
	start(t, j.command(dir)...).exits(0)
	if !j.same(t, dir).Resumed {
		t.Error("the run was not resumed")
	}
}

func TestALiveRunKeepsStrangersOut(t *testing.T) {
	dir, other := t.TempDir(), t.TempDir()
	endless := job{name: "fit", arguments: []string{pion(), "--generations", "1000000", "--islands", "16", "--threads", "1"}}
	p, stranger := start(t, endless.command(dir, "--local", "2")...), start(t, endless.command(other)...)
	nodes := awaitSearch(t, dir, 2)
	awaitSearch(t, other, 1)
	stranger.signal(syscall.SIGKILL)

	start(t, endless.command(dir)...).exits(2, "another run is using this folder")
	// Without its file the lock is as good as one that holds on another host only.
	check(os.Remove(filepath.Join(dir, ".lock")))
	start(t, endless.command(dir, "--fresh")...).exits(2, "another run is using this folder")
	address := must(coordinator.ReadStatus(t.Context(), dir)).Address
	start(t, evofit, "node", "--join", address, "--secret-file", filepath.Join(other, ".invitation"), "--wait", "0s").
		exits(1, "is not the run that this secret belongs to")

	_, secret, _ := strings.Cut(string(must(os.ReadFile(filepath.Join(dir, ".invitation")))), `"secret":"`)
	public := p.stderr() + run(t, evofit, "status", dir, "--json")
	for _, pid := range nodes {
		public += string(must(os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)))) + string(must(os.ReadFile(fmt.Sprintf("/proc/%d/environ", pid))))
	}
	if strings.Contains(public, secret[:20]) {
		t.Error("the secret is in a log, a command line or the environment")
	}
	if status := must(coordinator.ReadStatus(t.Context(), dir)); status.Run.Nodes != 2 || !strings.HasPrefix(address, "127.0.0.1:") {
		t.Errorf("status: %+v", status)
	}
}

func TestARunWhoseFolderIsTakenStops(t *testing.T) {
	dir := t.TempDir()
	first := start(t, evofit, "fit", pion(), "--generations", "1000000", "--threads", "1", "--out", dir)
	awaitSearch(t, dir, 1)
	check(errors.Join(os.Remove(filepath.Join(dir, ".lock")), os.Remove(filepath.Join(dir, ".invitation"))))
	start(t, quickJob().command(dir, "--fresh")...).exits(0)
	first.exits(2, "has replaced the checkpoint")
	quickJob().same(t, dir)
}

func TestAStoppedRunIsReportedAndItsTimesAddUp(t *testing.T) {
	j, dir := longJob(), t.TempDir()
	p := start(t, j.command(dir, "--threads", "1")...)
	awaitStatus(t, dir, "finished channels", func(status coordinator.Status) bool { return status.Channels[10].Status != "" })
	p.signal(syscall.SIGHUP)
	p.exits(75)
	stopped, sample := must(coordinator.ReadStatus(t.Context(), dir)), must(filepath.Glob(filepath.Join(dir, "samples", "*")))[0]
	before := must(os.Stat(sample))
	start(t, evofit, "report", dir).exits(0, "of its 15 channels")
	start(t, j.command(dir)...).exits(0)
	if summary := j.same(t, dir); summary.Seconds <= stopped.Run.Seconds || summary.WorkSeconds <= stopped.Run.WorkSeconds || summary.Reused == 0 {
		t.Errorf("first %+v, then %+v", stopped.Run, summary)
	}
	if !os.SameFile(before, must(os.Stat(sample))) {
		t.Errorf("%s was written again", sample)
	}
}

func TestAFullDiskKeepsTheLastCheckpoint(t *testing.T) {
	needIsolation(t, "mount")
	j, dir := longSearch(), t.TempDir()
	run(t, "mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", dir)
	defer run(t, "umount", "--lazy", dir)
	stop := func(code int, phrase string, before func()) {
		p := start(t, j.command(dir, "--threads", "1")...)
		awaitSearch(t, dir, 1)
		before()
		_ = p.Process.Signal(syscall.SIGUSR1)
		p.exits(code, phrase)
	}
	stop(75, "checkpoint", func() {})
	filler := filepath.Join(dir, "filler")
	stop(1, "the disk or your quota is full", func() {
		if os.WriteFile(filler, make([]byte, 17<<20), 0o600) == nil {
			t.Fatal("the disk did not fill")
		}
	})
	check(os.Remove(filler))
	last := start(t, j.command(dir)...)
	last.exits(0, "resuming")
	if j.same(t, dir); strings.Contains(last.stderr(), "damaged") {
		t.Error("the checkpoint was damaged")
	}
}
