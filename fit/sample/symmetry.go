package sample

import "math"

// Symmetry says how a correlator mirrors itself: C(Period - t) = Sign·C(t). Sign is +1 for cosh,
// -1 for sinh, and 0 for data with no mirror image.
type Symmetry struct {
	Period int
	Sign   int
}

// LastT returns the time of the last column.
func (c Correlator) LastT() int { return c.FirstT + c.Times - 1 }

// Symmetry reads the symmetry off the data. With a period of 0 it tries the two that a whole
// lattice suggests: the data end at T-1, or repeat t=0 at T.
func (c Correlator) Symmetry(period int) Symmetry {
	periods := []int{period}
	if period == 0 {
		periods = []int{c.LastT() + 1, c.LastT()}
	}
	mean, stdErr := c.MeanAndError()
	best, least := Symmetry{Period: period}, math.Inf(1)
	for _, period := range periods {
		for _, sign := range []int{1, -1} {
			candidate := Symmetry{Period: period, Sign: sign}
			if mismatch, holds := candidate.test(c.FirstT, mean, stdErr); holds && mismatch < least {
				best, least = candidate, mismatch
			}
		}
	}
	return best
}

// test compares the part of the data that breaks the symmetry with the part that keeps it. The
// breaking part must be small, and either noise or a negligible fraction.
func (s Symmetry) test(firstT int, mean, stdErr []float64) (mismatch float64, holds bool) {
	const (
		noiseLimit = 16   // mean square pull; generous because slices are correlated
		small      = 0.1  // of the squared signal
		negligible = 1e-5 // of the squared signal
	)
	var kept, broken, pairs float64
	for t := max(firstT, 1); 2*t < s.Period; t++ {
		i, j := t-firstT, s.Period-t-firstT
		if j >= len(mean) {
			continue
		}
		forward, backward := mean[i], float64(s.Sign)*mean[j]
		noise := math.Hypot(stdErr[i], stdErr[j])
		if noise > 0 && max(math.Abs(forward), math.Abs(backward)) > 2*noise {
			kept += math.Pow((forward+backward)/noise, 2)
			broken += math.Pow((forward-backward)/noise, 2)
			pairs++
		}
	}
	return broken / kept, pairs >= 2 && broken < small*kept && (broken < noiseLimit*pairs || broken < negligible*kept)
}

// Fold averages each slice up to half the period with its mirror image, where the data hold one.
// Data with no symmetry are returned as they are.
func (c Correlator) Fold(s Symmetry) Correlator {
	if s.Sign == 0 {
		return c
	}
	folded := c
	folded.Times = max(0, min(c.LastT(), s.Period/2)-c.FirstT+1)
	folded.Values = make([]float64, 0, c.Configs()*folded.Times)
	for config := range c.Configs() {
		row := c.Row(config)
		for i, value := range row[:folded.Times] {
			if j := s.Period - 2*c.FirstT - i; j < len(row) && c.FirstT+i > 0 {
				value = meanOfMeasured(value, float64(s.Sign)*row[j])
			}
			folded.Values = append(folded.Values, value)
		}
	}
	return folded
}

func meanOfMeasured(a, b float64) float64 {
	switch {
	case math.IsNaN(a):
		return b
	case math.IsNaN(b):
		return a
	default:
		return (a + b) / 2
	}
}
