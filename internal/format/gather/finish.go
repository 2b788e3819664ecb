package gather

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/raw"
)

// Finish ends the reading. It leaves out, with a warning, what cannot be a correlator.
func (c *Collection) Finish() ([]Correlator, error) {
	for _, s := range c.order {
		s.join()
	}
	whole, err := joinSlices(c.order)
	if err != nil {
		return nil, err
	}
	var sound []*series
	var flaws []error
	for _, s := range whole {
		if err := c.settleRows(s); err != nil {
			return nil, err
		}
		if flaw := s.flaw(c.Function); flaw != nil {
			flaws = append(flaws, flaw)
		} else {
			sound = append(sound, s)
		}
	}
	switch {
	case len(sound) == 0 && len(flaws) > 0:
		return nil, flaws[0]
	case len(sound) == 0 && !c.rejected:
		return nil, c.Last.Errorf("holds no correlators")
	case len(flaws) > 0 && c.Warn != nil:
		c.Warn(fmt.Sprintf("%v (left out: %d of %d entries)", flaws[0], len(flaws), len(whole)))
	}
	sound = c.withoutRepeatedMeans(sound)
	if err := cmp.Or(c.checkGuesses(sound), c.settleTimes(sound)); err != nil {
		return nil, err
	}
	found := make([]Correlator, len(sound))
	for i, s := range sound {
		found[i] = s.Correlator
		if first := sound[0]; s.IDs == nil && first.IDs == nil && !s.Gaussian && !first.Gaussian && s.Configs() != first.Configs() {
			c.Warnf(s.first, "%q has %d configurations but %q has %d; all are kept, but without their numbers the two cannot be resampled together",
				s.Name, s.Configs(), first.Name, first.Configs())
		}
	}
	return found, nil
}

// flaw lets the input of a spectrum be a single measurement, whose scatter gives its errors.
func (s *series) flaw(function bool) error {
	switch {
	case s.Times == 1:
		return s.first.Errorf("%q has one value a configuration, so it is not a correlator", s.Name)
	case s.Configs() == 1 && s.Points == nil && !function:
		return s.first.Errorf("%q has only one configuration, and errors need several; give the files of all configurations together, "+
			"or say what counts them: cfg in --axes, --columns or --path", s.Name)
	case !slices.ContainsFunc(s.Row(0), func(v float64) bool { return !math.IsNaN(v) }):
		return s.first.Errorf("%q is NaN or empty throughout", s.Name)
	}
	return nil
}

// joinSlices makes one correlator of those that hold a time each.
func joinSlices(all []*series) ([]*series, error) {
	pieces := map[string][]*series{}
	var whole []*series
	for _, s := range all {
		if !s.Slice || pieces[s.Name] == nil {
			whole = append(whole, s)
		}
		if s.Slice {
			pieces[s.Name] = append(pieces[s.Name], s)
		}
	}
	for _, s := range whole {
		if s.Slice {
			if err := s.takeSlices(pieces[s.Name]); err != nil {
				return nil, err
			}
		}
	}
	return whole, nil
}

func (s *series) takeSlices(pieces []*series) error {
	byTime := func(a, b *series) int { return cmp.Compare(a.FirstT, b.FirstT) }
	first, last := slices.MinFunc(pieces, byTime).FirstT, slices.MaxFunc(pieces, byTime).FirstT
	times, rows := last-first+1, s.Configs()
	if times > min(raw.MaxTimes, raw.MaxHoles*len(pieces)) {
		return s.first.Errorf("%q has only %d of the slices from t=%d to t=%d", s.Name, len(pieces), first, last)
	}
	values := slices.Repeat([]float64{math.NaN()}, rows*times)
	for _, piece := range pieces {
		if piece.Times != 1 || piece.Configs() != rows || !slices.Equal(piece.IDs, s.IDs) || piece.Origin != s.Origin {
			return piece.first.Errorf("t=%d of %q is not one number on each configuration of t=%d, so they are not one correlator", piece.FirstT, s.Name, s.FirstT)
		}
		for row, value := range piece.Values {
			values[row*times+piece.FirstT-first] = value
		}
	}
	s.FirstT, s.Times, s.Values, s.Imaginary = first, times, values, nil
	return nil
}

// withoutRepeatedMeans leaves out means that were saved beside the samples they came from.
func (c *Collection) withoutRepeatedMeans(all []*series) []*series {
	samples := slices.DeleteFunc(slices.Clone(all), func(s *series) bool { return s.Gaussian })
	return slices.DeleteFunc(all, func(m *series) bool {
		if !m.Gaussian {
			return false
		}
		given := m.sketch()
		for _, s := range samples {
			if s.Times == m.Times && given.isMeanOf(s) {
				c.Warnf(m.first, "the means are those of the samples %q, and were left out so that the data do not count twice", s.Name)
				return true
			}
		}
		return false
	})
}

// isMeanOf allows for rounding, and for binning that left out a few configurations.
func (given sketch) isMeanOf(s *series) bool {
	const nearly = 0.3 // of an error; independent data differ by 1.4
	mean, _ := s.MeanAndError()
	for t, value := range mean {
		if math.Abs(value-given.mean[t]) > nearly*given.stdErr[t] {
			return false
		}
	}
	return true
}
