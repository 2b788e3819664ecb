package raw

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// allowance is the memory that the heap may take, and the name of what sets it.
type allowance struct {
	bytes int64
	setBy string
}

// allowed finds the tightest limit. Tests replace it.
var allowed = func() allowance {
	tightest := allowance{bytes: math.MaxInt64}
	consider := func(bytes uint64, taken int64, setBy string) {
		if bytes > 0 && bytes < math.MaxInt64 && int64(bytes)-taken < tightest.bytes {
			tightest = allowance{max(0, int64(bytes)-taken), setBy}
		}
	}
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) == nil && limit.Cur < math.MaxInt64 {
		// The heap grows in steps of this size, and cannot use every gap in what it has mapped.
		const arena = 64 << 20
		consider(limit.Cur, addressSpace()-heapMetric("objects", "free", "released")+arena, "ulimit -v")
	}
	if unix.Getrlimit(unix.RLIMIT_DATA, &limit) == nil {
		consider(limit.Cur, 0, "ulimit -d")
	}
	if bytes, err := cgroupLimit(); err == nil {
		consider(bytes, 0, "the job's or container's limit")
	}
	if bytes, err := memlimit.FromSystem(); err == nil {
		consider(bytes, 0, "this machine")
	}
	return tightest
}

var cgroupLimit = sync.OnceValues(memlimit.FromCgroup)

// addressSpace is what the process has already mapped, or 0 where the system does not say. Go's
// runtime starts with over a gigabyte.
func addressSpace() int64 {
	text, _ := os.ReadFile("/proc/self/statm")
	pages, _, _ := strings.Cut(string(text), " ")
	count, _ := strconv.ParseInt(pages, 10, 64)
	return count * int64(os.Getpagesize())
}

func heap() int64 { return heapMetric("objects") }

func heapMetric(classes ...string) (bytes int64) {
	for _, class := range classes {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/" + class + ":bytes"}}
		metrics.Read(sample)
		bytes += int64(sample[0].Value.Uint64())
	}
	return bytes
}

var collectInTime sync.Once

// Room refuses to take further bytes that would not fit in the memory allowed. Go cannot recover
// from running out of it, so this must be asked first.
func (p Place) Room(bytes int64) error {
	const negligible = 4 << 20
	if bytes < negligible {
		return nil
	}
	limit := allowed()
	if bytes+heap() > limit.bytes/4 {
		// Left alone, garbage grows as large as the data.
		collectInTime.Do(func() { debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), limit.bytes/10*8)) })
	}
	if bytes+heap() > limit.bytes {
		runtime.GC()
	}
	if free := max(0, limit.bytes-heap()); bytes > free {
		return p.Errorf("not enough memory: the data need at least %d MiB more, and %s leaves %d MiB; allow more, or read a part with --select",
			bytes>>20, limit.setBy, free>>20)
	}
	return nil
}
