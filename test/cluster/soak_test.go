//go:build integration

package cluster

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/evofit/evofit/coordinator"
)

var (
	soakRuns     = flag.Int("soak.runs", 0, "the number of runs in which nodes are killed")
	soakChannels = flag.Int("soak.channels", 160, "the number of channels")
)

const soakNodes, soakKills = 32, 8

func TestSoak(t *testing.T) {
	if *soakRuns == 0 {
		t.Skip("run by make soak-cluster")
	}
	files := campaign("soak", fmt.Sprint("--channels=", *soakChannels))
	j := reference("fit", append(files, "--bootstrap", "1800")...)
	t.Logf("one process: %.1f s", j.summary.Seconds)
	calm, _ := soakRun(t, j, 0, 0)
	window := 0.7 * calm.Seconds
	for run := 0; run < *soakRuns; {
		summary, killed := soakRun(t, j, soakKills, window)
		if killed = min(killed, summary.LostNodes); killed < soakKills {
			window *= 0.7
			t.Logf("not counted: it ended after only %d kills", killed)
			continue
		}
		run++
		t.Logf("run %d: %d nodes, %d lost, %.1f s", run, summary.Nodes, summary.LostNodes, summary.Seconds)
	}
}

// soakRun kills nodes at random times within so many seconds.
func soakRun(t *testing.T, j job, kills int, window float64) (summary coordinator.Summary, killed int) {
	dir := t.TempDir()
	defer os.RemoveAll(dir)
	p, began := start(t, j.command(dir, "--local", fmt.Sprint(soakNodes), "--threads", "1")...), time.Now()
	nodes := p.children(pids(awaitStatus(t, dir, "all nodes", func(status coordinator.Status) bool { return len(status.Nodes) == soakNodes })))
	rand.Shuffle(len(nodes), func(a, b int) { nodes[a], nodes[b] = nodes[b], nodes[a] })
	left := max(0, window-time.Since(began).Seconds())
	var timers []*time.Timer
	for _, pid := range nodes[:kills] {
		victim, delay := must(os.FindProcess(pid)), time.Duration(rand.Float64()*left*float64(time.Second))
		timers = append(timers, time.AfterFunc(delay, func() { _ = victim.Signal(syscall.SIGKILL) }))
	}
	<-p.ended
	for _, timer := range timers {
		if !timer.Stop() {
			killed++
		}
	}
	p.exits(0)
	if slices.ContainsFunc(nodes, alive) {
		t.Error("a node outlives the run")
	}
	return j.same(t, dir), killed
}
