//go:build integration

package cluster

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

type cost struct{ wall, cpu, megabytes float64 }

func measure(arguments ...string) cost {
	return measureCommand(append([]string{evofit, "fit"}, arguments...))
}

func measureCommand(command []string) cost {
	fit, began := exec.Command(command[0], command[1:]...), time.Now()
	check(fit.Run())
	state := fit.ProcessState
	return cost{
		wall:      time.Since(began).Seconds(),
		cpu:       (state.UserTime() + state.SystemTime()).Seconds(),
		megabytes: float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024,
	}
}

// BenchmarkTwoNodes needs two idle cores. It takes the best of three interleaved rounds.
func BenchmarkTwoNodes(b *testing.B) {
	b.Run("campaign", func(b *testing.B) { compareNodes(b, campaign("speed", "--channels=32")) })
	b.Run("small-channels", func(b *testing.B) { compareNodes(b, campaign("small", "--channels=32", "--correlators=4")) })
}

func compareNodes(b *testing.B, files []string) {
	b.Helper()
	ways := [][]string{{"--threads=1"}, {"--threads=2"}, {"--threads=1", "--local=2"}}
	best := slices.Repeat([]cost{{wall: math.Inf(1)}}, len(ways))
	for range 3 * b.N {
		for i, flags := range ways {
			if c := measure(slices.Concat(files, flags)...); c.wall < best[i].wall {
				best[i] = c
			}
		}
	}
	oneThread, twoThreads, twoNodes := best[0], best[1], best[2]
	b.ReportMetric(oneThread.wall, "s/one-node")
	b.ReportMetric(oneThread.wall/twoNodes.wall, "speedup")
	b.ReportMetric(twoNodes.wall/twoThreads.wall, "wall/two-threads")
	b.ReportMetric(twoNodes.cpu/twoThreads.cpu, "cpu/two-threads")
	b.ReportMetric(twoNodes.cpu/twoNodes.wall, "cores-used")
}

// BenchmarkUpdate adds one file to 160 finished channels.
func BenchmarkUpdate(b *testing.B) {
	for name, flags := range map[string][]string{"campaign": nil, "small-channels": {"--correlators=2"}} {
		b.Run(name, func(b *testing.B) {
			files := campaign("update-"+name, append(flags, "--channels=161")...)
			for range b.N {
				dir := b.TempDir()
				first := measure(slices.Concat(files[1:], []string{"--out", dir})...)
				update := measure(slices.Concat(files, []string{"--out", dir, "--update"})...)
				_, summary := readResult(dir)
				b.ReportMetric(float64(summary.Reused), "reused")
				b.ReportMetric(first.cpu, "cpu-s/first")
				b.ReportMetric(update.wall/first.wall, "wall/first")
				b.ReportMetric(update.cpu/first.cpu, "cpu/first")
			}
		})
	}
}

// BenchmarkSlowDisk has strace add 50 ms to every call that waits for the disk.
func BenchmarkSlowDisk(b *testing.B) {
	const calls = "fsync,fdatasync,syncfs"
	files := campaign("disk", "--channels=2000", "--correlators=1", "--configurations=100", "--period=24")
	for range b.N {
		var costs []cost
		log := filepath.Join(b.TempDir(), "calls")
		for _, delay := range []string{"1us", "50ms"} {
			strace := []string{"strace", "-fqq", "--seccomp-bpf", "--signal=none", "-o", log, "--trace=" + calls, "--inject=" + calls + ":delay_enter=" + delay}
			costs = append(costs, measureCommand(slices.Concat(strace, []string{evofit, "fit", "--bootstrap=100", "--out", b.TempDir()}, files)))
		}
		b.ReportMetric(costs[0].wall, "s/fast-disk")
		b.ReportMetric(costs[1].wall/costs[0].wall, "wall/fast-disk")
		b.ReportMetric(float64(strings.Count(string(must(os.ReadFile(log))), "(DELAYED)")), "waits")
	}
}

// BenchmarkMemory reports the peak memory of one process with ten times the channels.
func BenchmarkMemory(b *testing.B) {
	files := campaign("memory", "--channels=300", "--correlators=2")
	for range b.N {
		for _, channels := range []int{30, 300} {
			c := measure(slices.Concat(files[:channels], []string{"--threads=2", "--out", b.TempDir()})...)
			b.ReportMetric(c.megabytes, fmt.Sprintf("MB/%d-channels", channels))
		}
	}
}
