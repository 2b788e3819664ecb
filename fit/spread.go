package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// oneSigma is the probability below the mean less one standard deviation.
	oneSigma = 0.158655
	// clipping is how many times its central half-width a sample may lie from the median. A
	// Gaussian loses nothing by it. A distant form of small weight widens the error by a bounded
	// factor, where the plain variance would let it take over and the half-width would ignore it.
	clipping = 4
)

// spread describes the distribution of one value over the resamples.
type spread struct {
	median, low, high float64
	// clipped holds the samples in their first order, with the outliers drawn in.
	clipped []float64
	sigma   float64
}

func newSpread(samples []float64) spread {
	sorted := slices.Clone(samples)
	slices.Sort(sorted)
	quantile := func(p float64) float64 {
		position := p * float64(len(sorted)-1)
		i := min(int(position), len(sorted)-2)
		return sorted[i] + (position-float64(i))*(sorted[i+1]-sorted[i])
	}
	s := spread{median: quantile(0.5), low: quantile(oneSigma), high: quantile(1 - oneSigma), clipped: sorted}
	unit := (s.high - s.low) / 2
	if unit == 0 { // Most samples sit on a bound.
		unit = max(sorted[len(sorted)-1]-sorted[0], math.SmallestNonzeroFloat64)
	}
	// Working in units of the half-width keeps the squares of tiny amplitudes finite.
	for k, value := range samples {
		s.clipped[k] = min(max((value-s.median)/unit, -clipping), clipping)
	}
	s.sigma = unit * stat.StdDev(s.clipped, nil)
	for k, pull := range s.clipped {
		s.clipped[k] = s.median + unit*pull
	}
	return s
}
