//go:build integration

package cluster

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/evofit/evofit/coordinator"
)

// remoteHost makes a network namespace that is linked to this one. It returns the command that
// enters it, and a switch that makes the link drop every packet.
func remoteHost(t *testing.T) (enter []string, cut func(bool)) {
	t.Helper()
	holder := start(t, "unshare", "--net", "sleep", "infinity")
	pid := fmt.Sprint(holder.Process.Pid)
	await(t, "the namespace", func() bool {
		return must(os.Readlink("/proc/"+pid+"/ns/net")) != must(os.Readlink("/proc/self/ns/net"))
	})
	enter = []string{"nsenter", "--net", "--target", pid}
	there := strings.Join(enter, " ")
	run(t, "sh", "-ec", `
		ip link add near type veth peer name far netns `+pid+`
		ip address add 10.213.1.1/24 dev near
		ip link set near up
		`+there+` sh -ec 'ip address add 10.213.1.2/24 dev far; ip link set far up; ip link set lo up'`)
	t.Cleanup(func() { run(t, "ip", "link", "delete", "near") })
	return enter, func(cut bool) {
		// Frames to a wrong hardware address vanish, with no error to either side.
		const nobody = " lladdr 02:00:00:00:00:01 nud permanent"
		change := "replace"
		if !cut {
			change = "delete"
		}
		run(t, "sh", "-ec", "ip neighbour "+change+" 10.213.1.2 dev near"+nobody+"; "+there+" ip neighbour "+change+" 10.213.1.1 dev far"+nobody)
	}
}

func TestOneAddressNamesTheNetworkOnEveryHost(t *testing.T) {
	needIsolation(t, "ip", "nsenter")
	enter, _ := remoteHost(t)
	dir := t.TempDir()
	command := quickJob().command(dir, "--interface", "10.213.1.1")
	far := start(t, slices.Concat(enter, asRank(1, 2, command))...)
	start(t, asRank(0, 2, command)...).exits(0)
	far.exits(0)
	if summary := quickJob().same(t, dir); summary.Nodes != 2 {
		t.Errorf("run: %+v", summary)
	}
}

func TestAPartitionHeals(t *testing.T) {
	needIsolation(t, "ip", "nsenter")
	enter, cut := remoteHost(t)
	j, dir := longSearch(), t.TempDir()
	p := start(t, j.command(dir, "--threads", "1", "--interface", "near")...)
	node := []string{"env", "-u", "EVOFIT_INTERFACE", evofit, "node", "--join", dir, "--threads", "1", "--wait", patience.String()}
	near, far := start(t, node...), start(t, append(enter, node...)...)
	awaitSearch(t, dir, 3)

	cut(true)
	awaitStatus(t, dir, "the loss of the far node", func(status coordinator.Status) bool { return status.Run.LostNodes > 0 })
	// The others would finish before the far node is back, so the coordinator runs only in bursts.
	slowly := func(phrase string, times int) {
		await(t, "the far node to say "+phrase, func() bool {
			p.signal(syscall.SIGSTOP)
			time.Sleep(700 * time.Millisecond)
			p.signal(syscall.SIGCONT)
			return strings.Count(far.stderr(), phrase) >= times
		})
	}
	slowly("lost the coordinator", 1)
	cut(false)
	slowly("joined the run", 2)
	awaitSearch(t, dir, 3)
	p.exits(0)
	near.exits(0)
	far.exits(0)
	if summary := j.same(t, dir); summary.Nodes != 3 {
		t.Errorf("run: %+v", summary)
	}
}
