package cache

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format"
)

// Source is a data set, and the way to read it.
type Source struct {
	format.DataSet
	Options format.Options
	// Wanted says whether any channel uses the correlator of that name.
	Wanted func(name string) bool

	// The first reading fills in the names of the correlators it was offered, and of those it kept.
	Offered, Names []string
	digest         [sha256.Size]byte
	// Warnings are what the reader said on that reading.
	Warnings []string
}

// String names the files in a message.
func (s *Source) String() string {
	switch {
	case len(s.Paths) > 1:
		return fmt.Sprintf("%s … %s", s.Paths[0], filepath.Base(s.Paths[len(s.Paths)-1]))
	case s.Paths[0] == "-":
		return "standard input"
	}
	return s.Paths[0]
}

// read returns the wanted correlators, and the names of all.
func (s *Source) read(warn func(string)) (kept []sample.Correlator, offered []string, err error) {
	var mutex sync.Mutex
	verdicts := map[string]bool{}
	keep := func(name string) bool {
		mutex.Lock()
		defer mutex.Unlock()
		verdict, known := verdicts[name]
		if !known {
			name = strings.Clone(name)
			verdict = s.Wanted(name)
			verdicts[name], offered = verdict, append(offered, name)
		}
		return verdict
	}
	options := s.Options
	options.Select, options.Warn = keep, warn
	kept, err = format.Read(s.Paths, options)
	slices.Sort(offered)
	return kept, offered, err
}

func (s *Source) readFirst() (correlators []sample.Correlator, err error) {
	note := func(message string) { s.Warnings = append(s.Warnings, message) }
	if correlators, s.Offered, err = s.read(note); err != nil {
		return nil, err
	}
	for _, c := range correlators {
		s.Names = append(s.Names, c.Name)
	}
	s.digest = Digest(correlators)
	return correlators, nil
}

func (s *Source) readAgain() ([]sample.Correlator, error) {
	correlators, _, err := s.read(nil)
	if err == nil && Digest(correlators) != s.digest {
		return nil, fmt.Errorf("%s changed during the run; fit a copy of data that are still being written", s)
	}
	return correlators, err
}

// readsOnce is true of standard input and pipes.
func (s *Source) readsOnce() bool {
	return slices.ContainsFunc(s.Paths, func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err != nil || !info.Mode().IsRegular()
	})
}
