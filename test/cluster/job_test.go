//go:build integration

package cluster

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/evofit/evofit/coordinator"
)

// job is a command with its arguments, and the result of one process.
type job struct {
	name       string
	arguments  []string
	cpuSeconds float64
	want       map[string]string
	summary    coordinator.Summary
}

// longSeconds is the least CPU time of a job that a test interrupts. With one thread for each of three nodes,
// that leaves the test over a second to do so.
const longSeconds = 4

var (
	longSearch = sync.OnceValue(func() job { return lengthen(pion(), "--islands", "12") })
	longJob    = sync.OnceValue(func() job { return lengthen(campaign("campaign", "--channels", "15", "--correlators", "2")...) })
	quickJob   = sync.OnceValue(func() job { return reference("fit", pion(), "--bootstrap", "20") })
	pion       = sync.OnceValue(func() string {
		path := filepath.Join(scratch, "pion.txt")
		check(exec.Command(evofit, "synth", "pion", "--out", path).Run())
		return path
	})
)

func campaign(name string, flags ...string) []string {
	dir := filepath.Join(scratch, name)
	check(exec.Command(evofit, append([]string{"synth", "campaign", "--out", dir}, flags...)...).Run())
	return must(filepath.Glob(filepath.Join(dir, "*.txt")))
}

// reference runs a command in one process.
func reference(name string, arguments ...string) job {
	j, dir := job{name: name, arguments: arguments}, must(os.MkdirTemp(scratch, "reference"))
	command := j.command(dir)
	process := exec.Command(command[0], command[1:]...)
	if output, err := process.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	j.want, j.summary = readResult(dir)
	j.cpuSeconds = process.ProcessState.UserTime().Seconds()
	return j
}

// lengthen adds as many generations as make a fit take longSeconds on this machine.
func lengthen(arguments ...string) job {
	for generations := 200.0; ; {
		j := reference("fit", slices.Concat(arguments, []string{"--bootstrap", "200", "--generations", fmt.Sprint(int(generations))})...)
		if j.cpuSeconds >= longSeconds {
			return j
		}
		generations *= min(20, 1.3*longSeconds/j.cpuSeconds)
	}
}

func (j job) flags(dir string, flags ...string) []string {
	return slices.Concat(j.arguments, []string{"--out", dir}, flags)
}

func (j job) command(dir string, flags ...string) []string {
	return append([]string{evofit, j.name}, j.flags(dir, flags...)...)
}

// same checks that the run in dir gave the bytes of one process.
func (j job) same(t *testing.T, dir string) coordinator.Summary {
	t.Helper()
	got, summary := readResult(dir)
	if j.want["channels"] == "" || len(got) != len(j.want) {
		t.Errorf("the result has %v; that of one process has %v", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(j.want)))
	}
	for part, want := range j.want {
		if got[part] == want {
			continue
		}
		at := 0
		for at < min(len(got[part]), len(want)) && got[part][at] == want[at] {
			at++
		}
		from := max(0, at-300)
		t.Errorf("%s differs from that of one process at byte %d:\n got %.600q\nwant %.600q", part, at, got[part][from:], want[from:])
	}
	return summary
}
