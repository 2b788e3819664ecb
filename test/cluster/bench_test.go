//go:build integration

package cluster

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"syscall"
	"testing"
	"time"
)

type cost struct{ wall, cpu, megabytes float64 }

func measure(arguments ...string) cost {
	fit, began := exec.Command(evofit, append([]string{"fit"}, arguments...)...), time.Now()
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
