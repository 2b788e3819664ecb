package spread

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spec"
)

// Estimate is one value of the model average.
type Estimate struct {
	Value, Error float64
	// StatError is the best form's alone, and Interval holds the 16% and 84% points.
	StatError float64
	Interval  [2]float64
	// Samples has one entry for each resample that did not fail.
	Samples []float64
}

// Clipping holds the limits for newSpread, in central half-widths.
type Clipping struct{ ofBest, ofAverage float64 }

// ClippingFor is set by the coverage of synthetic data (docs/calibration.md). The far tail of an
// excited state is mostly a level that the best form misses, so more of it is kept. That of a
// ground state is mostly forms with a state to spare.
func ClippingFor(s spec.Settings, ground bool) Clipping {
	c := Clipping{ofBest: 2, ofAverage: 4.5}
	if ground {
		c.ofAverage = 3
	}
	if s.Jackknife { // Its rows have the tails of single configurations, which all belong to the variance.
		c = Clipping{ofBest: 1e3, ofAverage: 2 * c.ofAverage}
	}
	if s.Errors == spec.ErrorsBest {
		c.ofAverage = c.ofBest
	}
	return c
}

// NewEstimate centres the average on the best form's value, moved by as much as the other forms
// move the median. Both medians come from the same resamples, so their noise cancels.
func NewEstimate(centre float64, ofBest, ofAverage []float64, c Clipping) Estimate {
	own, all := newSpread(ofBest, c.ofBest), newSpread(ofAverage, c.ofAverage)
	shift := centre - own.median
	if !slices.Equal(ofBest, ofAverage) { // A value that the best form cannot hold still says little of the others.
		shift = min(max(shift, (all.low-all.median)/2), (all.high-all.median)/2)
	}
	e := Estimate{
		Value: all.median + shift, Error: all.sigma,
		StatError: own.sigma, Interval: [2]float64{all.low + shift, all.high + shift}, Samples: all.clipped,
	}
	floats.AddConst(shift, e.Samples)
	if e.Error < e.StatError && e.Error > 0 { // Doubt about the form cannot make a value more certain.
		stretch := e.StatError / e.Error
		for _, values := range [][]float64{e.Samples, e.Interval[:]} {
			for k, value := range values {
				values[k] = e.Value + stretch*(value-e.Value)
			}
		}
		e.Error = e.StatError
	}
	return e
}

// Tabulate makes a row for each resample, with central values in those that failed.
func Tabulate(estimates []Estimate, failed []int) [][]float64 {
	rows := make([][]float64, len(estimates[0].Samples)+len(failed))
	cells, skipped := make([]float64, len(rows)*len(estimates)), 0
	for k := range rows {
		rows[k] = cells[k*len(estimates):][:len(estimates):len(estimates)]
		missing := skipped < len(failed) && failed[skipped] == k
		for j, e := range estimates {
			rows[k][j] = e.Value
			if !missing {
				rows[k][j] = e.Samples[k-skipped]
			}
		}
		if missing {
			skipped++
		}
	}
	return rows
}
