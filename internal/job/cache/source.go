package cache

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/interpret"
)

// Source is a data set, and the way to read it.
type Source struct {
	format.DataSet
	Options format.Options
	// Wanted says whether any channel uses the correlator of that name.
	Wanted func(name string) bool

	// The first reading fills in the names of the correlators it was offered, and of those it kept.
	Offered, Names []string
	// Identities has the configurations of each that it kept. Rows without numbers are only counted.
	Identities []*gather.Identity
	// Sizes counts the numbers of each.
	Sizes  []int
	Roles  []interpret.Finding
	digest [sha256.Size]byte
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
func (s *Source) read(warn func(string)) (content format.Content, offered []string, err error) {
	verdicts, seen := map[string]bool{}, map[string]bool{}
	options := s.Options
	options.Select = func(name string) bool {
		verdict, known := verdicts[name]
		if !known {
			verdict = s.Wanted(name)
			verdicts[strings.Clone(name)] = verdict
		}
		return verdict
	}
	options.Offer, options.Warn = func(name string) { seen[strings.Clone(name)] = true }, warn
	content, err = s.Read(options)
	return content, slices.Sorted(maps.Keys(seen)), err
}

func (s *Source) readFirst() ([]sample.Correlator, error) {
	content, offered, err := s.read(func(message string) { s.Warnings = append(s.Warnings, message) })
	if err != nil {
		return nil, err
	}
	s.Offered, s.Roles = offered, content.Roles
	for i, c := range content.Correlators {
		own := c.Identity
		if own.IDs == nil && !c.Gaussian {
			own.Counted = c.Configs()
		}
		s.Names, s.Sizes, s.Identities = append(s.Names, c.Name), append(s.Sizes, len(c.Values)), append(s.Identities, &own)
		if last := s.Identities[max(0, i-1)]; last.Counted == own.Counted && last.Origin == own.Origin && slices.Equal(last.IDs, own.IDs) {
			s.Identities[i] = last
		}
	}
	s.digest = Digest(content.Samples())
	return content.Samples(), nil
}

func (s *Source) readAgain() ([]sample.Correlator, error) {
	content, _, err := s.read(nil)
	correlators := content.Samples()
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
