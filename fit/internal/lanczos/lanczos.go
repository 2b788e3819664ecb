// Package lanczos estimates a correlator's lightest energy without a fit, by the oblique Lanczos
// algorithm on the transfer matrix (Wagman, arXiv:2406.20009).
//
// Step m finds the m exponentials that pass through the first 2m slices. Their ratios λ = exp(-E) are
// its roots, and their shares of the first slice are its weights. Noise adds roots of little weight.
//
// Products are rounded by float64() before they are added, so that no compiler fuses the two.
package lanczos

import (
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/internal/repro"
)

// Input is a correlator, with what its fit has learned of its form and noise.
type Input struct {
	*series.Series
	// Oscillating says that some states carry a factor (-1)^t.
	Oscillating bool
	// Background, if not nil, is the energy of a thermal term to remove, or 0 for a constant.
	Background *float64
	// Window is the number of bins that are resampled together, and ErrorScale widens their scatter.
	Window     int
	ErrorScale float64
}

// Scan follows the estimate over the steps.
type Scan struct {
	// The slices that it uses are FirstT, FirstT + Stride, and so on.
	FirstT, Stride int
	Steps          []Step
}

// Step holds the median energy over the resamples, with its 16% and 84% points.
type Step struct {
	M        int
	Energy   float64
	Interval [2]float64
}

const (
	// resamples gives an interval's width to about 10%, which is enough for a plot.
	resamples = 100
	// leastFound resamples must have a root, or their quantiles say little of the whole.
	leastFound = 68
	// One step is only an effective mass. The cost grows as the square of the number.
	fewestSteps, mostSteps = 2, 128
	// The estimate falls fastest over the earlySteps, so none of these is left out.
	shownSteps, earlySteps = 12, 4
)

// Run returns no steps if the data allow too few.
func Run(in Input) Scan {
	slices, cut := chooseSlices(in)
	if slices == nil {
		return Scan{}
	}
	steps := spaced(slices.steps())
	roots := make([][]float64, len(steps))
	for k := range roots {
		roots[k] = make([]float64, 0, resamples)
	}
	draws, finder := newResampler(in), rootFinder{cut: cut}
	for range resamples {
		finder.reset(slices.moments(draws.next()))
		for k, m := range steps {
			if root, found := finder.largest(m); found {
				roots[k] = append(roots[k], root)
			}
		}
	}
	scan := Scan{FirstT: slices.first, Stride: slices.stride}
	energy := func(root float64) float64 { return -repro.Log(root) / float64(slices.stride) }
	for k, m := range steps {
		if len(roots[k]) >= leastFound {
			e := (&spread.Column{Samples: roots[k]}).Estimate()
			scan.Steps = append(scan.Steps, Step{m, energy(e.Value), [2]float64{energy(e.Interval[1]), energy(e.Interval[0])}})
		}
	}
	if len(scan.Steps) < fewestSteps {
		return Scan{}
	}
	return scan
}

// chooseSlices also returns their weight cut. An oscillating state has a positive weight at only one of
// two neighbouring first times, and the cut can be measured only there.
func chooseSlices(in Input) (best *sequence, cut float64) {
	starts, most := 1, 0
	if in.Oscillating {
		starts = 2
	}
	var r recurrence
	for skip := range starts {
		s := newSequence(in, skip)
		if s == nil {
			continue
		}
		r.reset(s.moments(in.Mean))
		if m := r.physicalSteps(in.Oscillating); best == nil && r.steps >= fewestSteps || best != nil && m > most {
			best, most, cut = s, m, r.weightCut(m)
			s.limit(r.steps)
		}
	}
	return best, cut
}

// spaced picks the steps to show, up to the last.
func spaced(last int) (steps []int) {
	for k := 1; k <= min(last, shownSteps); k++ {
		if k <= earlySteps || last <= shownSteps {
			steps = append(steps, k)
		} else {
			steps = append(steps, earlySteps+(k-earlySteps)*(last-earlySteps)/(shownSteps-earlySteps))
		}
	}
	return steps
}
