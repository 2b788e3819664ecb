package job

import (
	"cmp"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/evofit/evofit/fit/sample"
)

const (
	// storeBudget is how many bytes of data may wait in memory to save parsing them again.
	storeBudget = 64 << 20
	// maxReaders bounds the data sets in memory during the first reading, on a host with many cores.
	maxReaders = 8
)

// store hands out the data of a job without holding all of them.
type store struct {
	filling sync.Mutex
	budget  int
	// kept holds the sources that fitted the budget, and those that cannot be read again.
	kept map[*source][]sample.Correlator
	// recent holds the sources of the last channel, which the next often shares.
	recent map[*source][]sample.Correlator
}

// readAll reads every source for the first time. Warnings come in the order of the sources.
func (s *store) readAll(sources []*source, threads int, warn func(string), beforeDropping func(*source, []sample.Correlator)) error {
	err := inParallel(len(sources), min(threads, maxReaders), func(i int) (func() error, error) {
		return func() error {
			correlators, err := sources[i].readFirst()
			if err == nil && !s.keep(sources[i], correlators, len(sources) == 1) {
				beforeDropping(sources[i], correlators)
			}
			return err
		}, nil
	})
	for _, from := range sources {
		for _, message := range from.warnings {
			warn(message)
		}
	}
	return err
}

func (s *store) keep(from *source, correlators []sample.Correlator, alone bool) bool {
	size := 0
	for _, c := range correlators {
		size += 8 * cap(c.Values)
	}
	s.filling.Lock()
	defer s.filling.Unlock()
	if size > s.budget && !alone && !from.readsOnce() {
		return false
	}
	s.kept[from] = correlators
	s.budget -= size
	return true
}

// fetch returns the correlators of the sources, which the caller must not change.
func (s *store) fetch(sources []*source) (map[*source][]sample.Correlator, error) {
	found := map[*source][]sample.Correlator{}
	for _, from := range sources {
		if found[from] = s.kept[from]; found[from] == nil {
			found[from] = s.recent[from]
		}
	}
	s.recent = found
	for _, from := range sources {
		if found[from] == nil {
			var err error
			if found[from], err = from.readAgain(); err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}

// inParallel calls start for 0..n-1 in order, and runs the tasks that it returns on threads
// goroutines. It stops at a failure, and returns the one of lowest index whatever the timing.
func inParallel(n, threads int, start func(i int) (task func() error, err error)) error {
	var group errgroup.Group
	var failed atomic.Bool
	group.SetLimit(max(1, threads))
	failures := make([]error, n+1)
	for i := 0; i < n && !failed.Load(); i++ {
		task, err := start(i)
		if err != nil {
			failures[i] = err
			break
		}
		group.Go(func() error {
			if failures[i] = task(); failures[i] != nil {
				failed.Store(true)
			}
			return nil
		})
	}
	_ = group.Wait() // the tasks report through failures
	return cmp.Or(failures...)
}
