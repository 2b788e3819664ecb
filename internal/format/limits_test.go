package format

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/evofit/evofit/internal/format/raw"
)

// allocated measures the bytes that a function takes, whether or not they are freed.
func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLimitsRefuseBeforeTakingMemory(t *testing.T) {
	var scattered strings.Builder
	for i := range 60_000 {
		fmt.Fprintf(&scattered, "%d,%d,.5\n", i, i)
	}
	comments := strings.Repeat(gzipped(strings.Repeat("#"+strings.Repeat(" ", 1<<16)+"\n", 64)), 100)
	for _, c := range []struct {
		about, content, part string
		megabytes            uint64
	}{
		{"huge shape", npyFile("<f8", "99999999999, 99999999999"), "limit", 1},
		{"shape without its data", npyFile("<f8", "30000, 30000", 1), "cut short", 2},
		{"many axes", npyFile("<f8", strings.Repeat("1, ", 9), 1), "axes", 1},
		{"XMBF counts without data", "1 1 3 999999999\n1 0\n2 1\n3 2\n1 1 .5\n", "cut short", 1},
		{"layers", gzipped(gzipped(gzipped("a 1 2\n"))), "more than 2 times", 1},
		{"expansion", gzipped(wide("a ", " ", "\n")) + comments, "expands", 40},
		{"endless line", strings.Repeat("1", raw.MaxLineBytes+1), "limit of 16 MiB", 40},
		{"holes", "cfg,t,value\n" + scattered.String(), "mostly holes", 120},
		{"deep JSON", `{"description": ` + strings.Repeat("[", 20_000), "depth", 2},
		{"long name", wide(strings.Repeat("a", raw.MaxNameBytes+1)+" ", " ", "\n"), "limit of 1024 bytes", 1},
	} {
		t.Run(c.about, func(t *testing.T) {
			if bytes := allocated(func() { readString(c.content, Options{}).expectError(t, c.part) }); bytes > c.megabytes<<20 {
				t.Errorf("took %d MiB, want at most %d", bytes>>20, c.megabytes)
			}
		})
	}
}

func TestTextTakesLittleMoreThanTwiceItsNumbers(t *testing.T) {
	const rows, times = 20_000, 64
	text := strings.Repeat("a"+strings.Repeat(" 0.123456", times)+"\n", rows)
	if bytes := allocated(func() { readString(text, Options{}) }); bytes > 2.5*8*rows*times {
		t.Errorf("took %.2f times the numbers", float64(bytes)/(8*rows*times))
	}
}
