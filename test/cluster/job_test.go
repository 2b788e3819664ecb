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

// job is the arguments of a fit, with the result of one process.
type job struct {
	arguments []string
	want      map[string]string
	summary   coordinator.Summary
}

// longSeconds is the work in a job that a test interrupts. With one thread for each of three nodes,
// that leaves the test over a second to do so.
const longSeconds = 4

var (
	longSearch = sync.OnceValue(func() job { return lengthen(pion(), "--islands", "12") })
	longJob    = sync.OnceValue(func() job { return lengthen(campaign("campaign", "--channels", "6", "--correlators", "2")...) })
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

// reference runs a fit in one process.
func reference(arguments ...string) job {
	j, dir := job{arguments: arguments}, must(os.MkdirTemp(scratch, "reference"))
	command := j.command(dir)
	if output, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	j.want, j.summary = readResult(dir)
	return j
}

// lengthen adds as many generations as take longSeconds of CPU time on this machine.
func lengthen(arguments ...string) job {
	for generations := 500; ; {
		longer := slices.Concat(arguments, []string{"--generations", fmt.Sprint(generations), "--bootstrap", "200"})
		trial := exec.Command(evofit, append([]string{"fit"}, longer...)...)
		check(trial.Run())
		seconds := trial.ProcessState.UserTime().Seconds()
		if seconds > longSeconds/4.0 {
			longer[len(longer)-3] = fmt.Sprint(int(float64(generations) * longSeconds / seconds))
			return reference(longer...)
		}
		generations *= 3
	}
}

func (j job) flags(dir string, flags ...string) []string {
	return slices.Concat(j.arguments, []string{"--out", dir}, flags)
}

func (j job) command(dir string, flags ...string) []string {
	return append([]string{evofit, "fit"}, j.flags(dir, flags...)...)
}

// same checks that the run in dir gave the bytes of one process.
func (j job) same(t *testing.T, dir string) coordinator.Summary {
	t.Helper()
	got, summary := readResult(dir)
	if j.want["channels"] == "" || !maps.Equal(got, j.want) {
		t.Errorf("the result differs from that of one process:\n got %.600s\nwant %.600s", got["channels"], j.want["channels"])
	}
	return summary
}
