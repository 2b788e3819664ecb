// Package spread turns the values of the resamples into an estimate and its error.
package spread

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// oneSigma is the probability below the mean less one standard deviation.
	oneSigma = 0.158655
)

// spread describes the distribution of one value over the resamples.
type spread struct {
	median, low, high float64
	// clipped holds the samples in their first order, with the outliers drawn in.
	clipped []float64
	sigma   float64
}

// newSpread draws in the samples that lie more than clipping central half-widths from the median.
// A distant form of small weight then widens sigma by a bounded factor, where the plain variance
// would let it take over and the half-width would ignore it.
func newSpread(samples []float64, clipping float64) spread {
	ranked := slices.Clone(samples)
	quantile := func(p float64) float64 {
		position := p * float64(len(ranked)-1)
		i := min(int(position), len(ranked)-2)
		below, above := neighbours(ranked, i)
		return below + (position-float64(i))*(above-below)
	}
	s := spread{median: quantile(0.5), low: quantile(oneSigma), high: quantile(1 - oneSigma), clipped: ranked}
	unit := (s.high - s.low) / 2
	if unit == 0 { // Most samples sit on a bound.
		unit = max(slices.Max(samples)-slices.Min(samples), math.SmallestNonzeroFloat64)
	}
	// Working in units of the half-width keeps the squares of tiny amplitudes finite.
	for k, value := range samples {
		s.clipped[k] = min(max((value-s.median)/unit, -clipping), clipping)
	}
	unit /= clippedGaussianSigma(clipping)
	s.sigma = unit * stat.StdDev(s.clipped, nil)
	for k, pull := range s.clipped {
		s.clipped[k] = s.median + unit*pull
	}
	return s
}

// clippedGaussianSigma is what clipping leaves of a unit Gaussian's standard deviation.
func clippedGaussianSigma(c float64) float64 {
	outside := math.Erfc(c / math.Sqrt2)
	return math.Sqrt(1 - outside + c*c*outside - c*math.Sqrt(2/math.Pi)*math.Exp(-c*c/2))
}

// neighbours returns the values that sorting would put at i and i+1, and reorders the rest. A
// selection without branches is several times faster than a sort.
func neighbours(values []float64, i int) (below, above float64) {
	for rest, at := values, i+1; len(rest) > 1; {
		pivot := rest[len(rest)*3/8] // An earlier call leaves the middle ordered around its median.
		split := partition(rest, pivot)
		if split == 0 {
			if split = partition(rest, math.Nextafter(pivot, math.Inf(1))); at < split || split == 0 {
				break
			}
		}
		if at < split {
			rest = rest[:split]
		} else {
			rest, at = rest[split:], at-split
		}
	}
	return floats.Max(values[:i+1]), values[i+1]
}

// partition moves the values below the limit to the front, and counts them.
func partition(values []float64, limit float64) (count int) {
	for k, value := range values {
		values[k], values[count] = values[count], value
		step := 0
		if value < limit {
			step = 1
		}
		count += step
	}
	return count
}
