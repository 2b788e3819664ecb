package sample

import (
	"math"

	"github.com/evofit/evofit/internal/repro"
)

// Symmetry says how a correlator mirrors itself: C(Period - t) = Sign·C(t). Sign is +1 for cosh,
// -1 for sinh, and 0 for data with no mirror image.
type Symmetry struct {
	Period int
	Sign   int
}

// LastT returns the time of the last column.
func (c Correlator) LastT() int { return c.FirstT + c.Times - 1 }

// Laxer values find a symmetry in noisier data, and more often in data that have none. All are set
// by judgement.
const (
	// A pair of slices counts if one of them exceeds signalPull errors.
	signalPull = 2
	// A period needs fewestPairs. One that the length of the data does not suggest needs
	// convincingPairs, and a rise beyond the middle by risePull errors.
	fewestPairs, convincingPairs = 2, 4
	risePull                     = 5
)

// Symmetry reads the symmetry off the data. With a period of 0 it tries every period that leaves
// slices on both sides of the middle, so it also sees data that are cut short or counted from 1.
func (c Correlator) Symmetry(period int) Symmetry {
	shortest, longest := period, period
	if period == 0 {
		shortest, longest = c.LastT()-1, 2*c.LastT()
	}
	mean, stdErr := c.MeanAndError()
	var best Symmetry
	least := mismatch{broken: 1}
	for tried := shortest; tried <= longest; tried++ {
		for _, sign := range []int{1, -1} {
			candidate := Symmetry{Period: tried, Sign: sign}
			m := candidate.mismatch(c.FirstT, mean, stdErr)
			// A flat or noisy tail is nearly its own mirror image about any point.
			expected := period > 0 || tried <= c.LastT()+2
			if m.pairs >= fewestPairs && (expected || m.pairs >= convincingPairs && m.rises) && m.broken*least.kept < least.broken*m.kept {
				best, least = candidate, m
			}
		}
	}
	if !c.tolerates(least) {
		return Symmetry{Period: period}
	}
	return best
}

// mismatch holds the squared pulls of the parts of the data that keep and that break a symmetry,
// summed over the pairs of slices that have a signal.
type mismatch struct {
	kept, broken, pairs float64
	// rises says that a slice beyond the middle stands clearly above those at the middle.
	rises bool
}

func (s Symmetry) mismatch(firstT int, mean, stdErr []float64) (m mismatch) {
	for t := max(firstT, 1); 2*t < s.Period; t++ {
		i, j := t-firstT, s.Period-t-firstT
		if j >= len(mean) {
			continue
		}
		forward, backward := mean[i], float64(float64(s.Sign)*mean[j])
		noise := repro.Hypot(stdErr[i], stdErr[j])
		if noise > 0 && max(math.Abs(forward), math.Abs(backward)) > signalPull*noise {
			even, odd := (forward+backward)/noise, (forward-backward)/noise
			m.kept, m.broken, m.pairs = m.kept+float64(even*even), m.broken+float64(odd*odd), m.pairs+1
			middle := s.Period/2 - firstT
			m.rises = m.rises || math.Abs(backward)-float64(risePull*stdErr[j]) > max(math.Abs(mean[middle]), math.Abs(mean[middle+1]))
		}
	}
	return m
}

// tolerates asks that the breaking part be small, and either negligible or noise.
func (c Correlator) tolerates(m mismatch) bool {
	const ( // by judgement, as above
		small      = 0.1  // of the part that keeps the symmetry
		negligible = 1e-4 // likewise
		noiseLimit = 16   // mean squared pull; generous because slices are correlated
	)
	if m.broken >= small*m.kept {
		return false
	}
	if m.broken < negligible*m.kept || m.broken < noiseLimit*m.pairs {
		return true
	}
	return m.broken < float64(noiseLimit*m.pairs)*2*SlowestMode(c).Tau
}

// Fold averages each slice up to half the period with its mirror image, where the data hold one.
// Data with no symmetry are returned as they are.
func (c Correlator) Fold(s Symmetry) Correlator {
	if s.Sign == 0 {
		return c
	}
	folded := c
	folded.Times = max(0, min(c.LastT(), s.Period/2)-c.FirstT+1)
	folded.Values = make([]float64, c.Configs()*folded.Times)
	// Column i mirrors column ends-i, which the first few may lack.
	ends, sign := s.Period-2*c.FirstT, float64(s.Sign)
	unpaired := min(max(0, 1-c.FirstT, ends-c.Times+1), folded.Times)
	for config := range c.Configs() {
		row, half := c.Values[config*c.Times:][:c.Times], folded.Values[config*folded.Times:][:folded.Times]
		copy(half[:unpaired], row)
		for i := unpaired; i < len(half); i++ {
			half[i] = meanOfMeasured(row[i], sign*row[ends-i])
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
		return (float64(a) + float64(b)) / 2
	}
}
