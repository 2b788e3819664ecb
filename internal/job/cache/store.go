// Package cache finds the data sets of a job, reads them, and keeps as many as a budget allows.
package cache

import (
	"sync"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/job/parallel"
)

const (
	// Budget is how many bytes of data may wait in memory to save parsing them again.
	Budget = 64 << 20
	// maxReaders bounds the data sets in memory during the first reading, on a host with many cores.
	maxReaders = 8
)

// Store hands out the data of a job without holding all of them.
type Store struct {
	filling sync.Mutex
	budget  int
	// kept holds the sources that fitted the budget, and those that cannot be read again.
	kept map[*Source][]sample.Correlator
	// recent holds the sources of the last channel, which the next often shares.
	recent map[*Source][]sample.Correlator
}

// NewStore keeps at most budget bytes of the data that it can read again.
func NewStore(budget int) *Store {
	return &Store{budget: budget, kept: map[*Source][]sample.Correlator{}}
}

// ReadAll reads every source for the first time. Warnings come in the order of the sources.
func (s *Store) ReadAll(sources []*Source, threads int, warn func(string), beforeDropping func(*Source, []sample.Correlator)) error {
	err := parallel.Run(len(sources), min(threads, maxReaders), func(i int) (func() error, error) {
		return func() error {
			correlators, err := sources[i].readFirst()
			if err == nil && !s.keep(sources[i], correlators, len(sources) == 1) {
				sources[i].checksum = checksum(correlators)
				beforeDropping(sources[i], correlators)
			}
			return err
		}, nil
	})
	for _, from := range sources {
		for _, message := range from.Warnings {
			warn(message)
		}
	}
	return err
}

func (s *Store) keep(from *Source, correlators []sample.Correlator, alone bool) bool {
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

// Fetch returns the correlators of the sources, which the caller must not change.
func (s *Store) Fetch(sources []*Source) (map[*Source][]sample.Correlator, error) {
	found := map[*Source][]sample.Correlator{}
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
