package gather

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/evidence"
)

const (
	// leastPairs is the fewest slices with a signal that show one part of a complex number to have any.
	leastPairs = 4
	// negligible is the share of one part that rounding in single precision may leave in the other.
	negligible = 1e-6
)

// checkGuesses refuses a guess at the rows or the columns that the whole of the data belies.
func (c *Collection) checkGuesses(all []*series) error {
	for _, s := range all {
		if err := c.checkComplex(s); err != nil {
			return err
		}
	}
	var interleaved *series
	for _, s := range all {
		if s.Guess == nil || s.Gaussian || s.Guess.Rows+s.Guess.Pairs == "" {
			continue
		}
		if rows := evidence.Matrix(s.Values, s.Times).Trend(0); s.Guess.Rows != "" && rows.Orderly() {
			otherwise := ""
			if s.Guess.Swapped != "" {
				otherwise = "give " + s.Guess.Swapped + " if they are times, or "
			}
			return s.first.Errorf("the %d rows of %q do not scatter as configurations do, but follow a trend, as different correlators would; "+
				"%sgive %s if they are configurations", s.Configs(), s.Name, otherwise, s.Guess.Rows)
		}
		k := s.sketch()
		if !slices.ContainsFunc(upTo(s.Times), k.signal) && s.Configs() >= leastRing {
			continue
		}
		if s.Guess.Pairs == "" || !k.interleaved() {
			return nil // One correlator with a signal on odd slices vouches for the layout.
		}
		interleaved = cmp.Or(interleaved, s)
	}
	if s := interleaved; s != nil {
		return s.first.Errorf("every second column of %q is noise, as if real and imaginary parts alternate; give %s if they do, or %s if each column is a time",
			s.Name, s.Guess.Pairs, s.Guess.Columns)
	}
	return nil
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// interleaved is true if the even columns have a signal and the odd ones next to none.
func (s sketch) interleaved() bool {
	var signals [2]int
	for i := range len(s.mean) / 2 * 2 {
		if s.signal(i) && math.Abs(s.mean[i]) > negligible*math.Abs(s.mean[i^1]) {
			signals[i%2]++
		}
	}
	measured := len(s.mean) > 1 && !math.IsNaN(s.mean[1])
	return measured && len(s.mean)%2 == 0 && signals[0] >= leastPairs && signals[1] <= signals[0]/(2*leastPairs)
}

// checkComplex minds a second correlator that was taken for an imaginary part.
func (c *Collection) checkComplex(s *series) error {
	if s.Guess == nil || s.Guess.Complex == "" || s.Imaginary == nil || c.KeepImaginary {
		return nil
	}
	var sizes [2]float64
	for i, values := range [][]float64{s.Values, s.Imaginary} {
		var part Correlator
		part.Times, part.Values = s.Times, values
		k := part.sketch()
		signals := slices.DeleteFunc(upTo(s.Times), func(t int) bool { return !k.signal(t) })
		for _, t := range signals {
			if len(signals) >= min(leastPairs, s.Times) && s.Configs() >= leastPairs {
				sizes[i] += math.Abs(k.mean[t])
			}
		}
	}
	const large = 0.01
	switch s.Imaginary = nil; {
	case sizes[0] > 0 && sizes[1] > large*sizes[0]:
		return s.first.Errorf("both entries along the last axis of %q have a signal; give %s if they are two correlators, or %s if they are one complex number",
			s.Name, s.Guess.Apart, s.Guess.Complex)
	case sizes[0] > 0 && sizes[1] > negligible*sizes[0]:
		c.Warnf(s.first, "the second entry along the last axis was left out as an imaginary part, but it has a signal; %s reads both", s.Guess.Apart)
	}
	return nil
}
