package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// estimate is one value of the model average.
type estimate struct {
	Estimate
	statError float64
	interval  [2]float64
	// samples has one entry for each resample that did not fail.
	samples []float64
}

// clipping holds the limits for newSpread, in central half-widths.
type clipping struct{ ofBest, ofAverage float64 }

// clipping is set by the coverage of synthetic data (docs/calibration.md). The far tail of an
// excited state is mostly a level that the best form misses, so more of it is kept. That of a
// ground state is mostly forms with a state to spare.
func (s Settings) clipping(ground bool) clipping {
	c := clipping{ofBest: 2, ofAverage: 4.5}
	if ground {
		c.ofAverage = 3
	}
	if s.Jackknife { // Its rows have the tails of single configurations, which all belong to the variance.
		c = clipping{ofBest: 1e3, ofAverage: 2 * c.ofAverage}
	}
	if s.Errors == errorsBest {
		c.ofAverage = c.ofBest
	}
	return c
}

// newEstimate centres the average on the best form's value, moved by as much as the other forms
// move the median. Both medians come from the same resamples, so their noise cancels.
func newEstimate(centre float64, ofBest, ofAverage []float64, c clipping) estimate {
	own, all := newSpread(ofBest, c.ofBest), newSpread(ofAverage, c.ofAverage)
	shift := centre - own.median
	if !slices.Equal(ofBest, ofAverage) { // A value that the best form cannot hold still says little of the others.
		shift = min(max(shift, (all.low-all.median)/2), (all.high-all.median)/2)
	}
	e := estimate{
		Estimate:  Estimate{Value: all.median + shift, Error: all.sigma},
		statError: own.sigma, interval: [2]float64{all.low + shift, all.high + shift}, samples: all.clipped,
	}
	floats.AddConst(shift, e.samples)
	if e.Error < e.statError && e.Error > 0 { // Doubt about the form cannot make a value more certain.
		stretch := e.statError / e.Error
		for _, values := range [][]float64{e.samples, e.interval[:]} {
			for k, value := range values {
				values[k] = e.Value + stretch*(value-e.Value)
			}
		}
		e.Error = e.statError
	}
	return e
}

// tabulate makes a row for each resample, with central values in those that failed.
func tabulate(estimates []estimate, failed []int) [][]float64 {
	rows := make([][]float64, len(estimates[0].samples)+len(failed))
	cells, skipped := make([]float64, len(rows)*len(estimates)), 0
	for k := range rows {
		rows[k] = cells[k*len(estimates):][:len(estimates):len(estimates)]
		missing := skipped < len(failed) && failed[skipped] == k
		for j, e := range estimates {
			rows[k][j] = e.Value
			if !missing {
				rows[k][j] = e.samples[k-skipped]
			}
		}
		if missing {
			skipped++
		}
	}
	return rows
}
