package cache

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/interpret"
	"github.com/evofit/evofit/internal/snr"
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
	Sizes []int
	// TimeOrigins says how each came by its t = 0.
	TimeOrigins []gather.TimeOrigin
	// Imaginary gives the place of a correlator's imaginary part among the source's data, if it was kept.
	Imaginary map[int]int
	Roles     []interpret.Finding
	// checksum is set for data that are dropped, to check their next reading.
	checksum uint32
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
		s.TimeOrigins = append(s.TimeOrigins, c.TimeOrigin)
		if last := s.Identities[max(0, i-1)]; last.Counted == own.Counted && last.Origin == own.Origin && slices.Equal(last.IDs, own.IDs) {
			s.Identities[i] = last
		}
	}
	var correlators []sample.Correlator
	correlators, s.Imaginary = withImaginary(content)
	return correlators, nil
}

func (s *Source) readAgain() ([]sample.Correlator, error) {
	content, _, err := s.read(nil)
	correlators, _ := withImaginary(content)
	if err == nil && checksum(correlators) != s.checksum {
		return nil, fmt.Errorf("%s changed during the run; fit a copy of data that are still being written", s)
	}
	return correlators, err
}

// withImaginary lists the imaginary parts after all real ones, unless they are all noise.
func withImaginary(content format.Content) (all []sample.Correlator, places map[int]int) {
	all, places = content.Samples(), map[int]int{}
	signal := false
	for i, c := range content.Correlators {
		if c.Imaginary == nil || c.Gaussian {
			continue
		}
		c.Values = c.Imaginary
		mean, stdErr := c.MeanAndError()
		pulls := snr.Pulls{Values: make([]float64, len(mean)), Bins: c.Configs()}
		for t := range mean {
			pulls.Values[t] = math.Abs(mean[t]) / stdErr[t]
		}
		places[i], all, signal = len(all), append(all, c.Correlator), signal || pulls.HasSignal()
	}
	if !signal {
		return content.Samples(), nil
	}
	return all, places
}

// readsOnce is true of standard input and pipes.
func (s *Source) readsOnce() bool {
	return slices.ContainsFunc(s.Paths, func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err != nil || !info.Mode().IsRegular()
	})
}
