package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// overfit is the excess misfit at which a path has nothing left to gain.
	overfit = 0.05
	// negligible is how far the best evidence still possible must fall short, for a path to end.
	negligible = 2
	// firmest is α times the weight where the prior on α ends: it holds the model true to 1%.
	firmest = 1e4
)

// byExcess returns the smoothest spectrum whose misfit lies within excess of the floor.
func (e *entropySolver) byExcess(model []float64, excess float64) Estimate {
	var before, last stage
	for s := range e.path(model, 3) {
		if before, last = last, s; s.excess <= excess {
			break
		}
	}
	if before.weights == nil || last.excess > excess {
		return Estimate{last.weights, last.alpha}
	}
	share := repro.Log(before.excess/excess) / repro.Log(before.excess/max(last.excess, overfit))
	floats.Scale(1-share, before.weights)
	simd.Axpy(before.weights, share, last.weights)
	return Estimate{before.weights, before.alpha * repro.Pow(last.alpha/before.alpha, share)}
}

// byEvidence averages over α as Bryan does (Eur. Biophys. J. 18, 165). The prior is flat in α,
// not in log α, which fits less of the noise.
func (e *entropySolver) byEvidence(model []float64) Estimate {
	var stages []stage
	best, total := math.Inf(-1), repro.Sum(model)
	for s := range e.path(model, 2.5) {
		s.evidence += repro.Log(min(s.alpha*total, firmest))
		stages, best = append(stages, s), max(best, s.evidence)
		// Even a perfect fit at a lower α could gain no more than half the cost.
		if s.evidence+float64(s.cost/2) < best-negligible || s.excess < overfit {
			break
		}
	}
	average, logAlpha, sum := make([]float64, len(model)), 0.0, 0.0
	for _, s := range stages {
		share := repro.Exp(s.evidence - best)
		simd.Axpy(average, share, s.weights)
		logAlpha += float64(share * repro.Log(s.alpha))
		sum += share
	}
	floats.Scale(1/sum, average)
	return Estimate{average, repro.Exp(logAlpha / sum)}
}

// byCurvature takes the α at which log χ² bends most sharply into its floor, against 0.2·log α,
// as Bergeron and Tremblay do (Phys. Rev. E 94, 023303).
func (e *entropySolver) byCurvature(model []float64) Estimate {
	const ratio = 1.6
	floor, step := float64(e.setup.Dof), float64(0.2*repro.Log(ratio))
	var stages []stage
	for s := range e.path(model, ratio) {
		if stages = append(stages, s); s.excess < max(overfit, floor/200) {
			break
		}
	}
	best, sharpest := stages[len(stages)-1], 0.0
	for i := 1; i < len(stages)-1; i++ {
		above, here, below := repro.Log(floor+stages[i-1].excess), repro.Log(floor+stages[i].excess), repro.Log(floor+stages[i+1].excess)
		slope := (above - below) / (2 * step)
		curvature := (above - 2*here + below) / (step * step) / repro.Pow(1+float64(slope*slope), 1.5)
		// A bend far above the floor marks one feature's entry into the fit, not the noise's.
		if curvature > sharpest && stages[i].excess < floor+leastSignal {
			best, sharpest = stages[i], curvature
		}
	}
	return Estimate{best.weights, best.alpha}
}
