package forms

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
)

// withIslandPriors adds the islands' priors on the levels that have none.
func withIslandPriors(own []spec.Prior, best *Form, islands []Form) []spec.Prior {
	all := slices.Clip(own)
	for m, prior := range islandPriors(best, islands) {
		if !slices.ContainsFunc(own, func(p spec.Prior) bool { return lsq.StateOf(p, &best.Genotype) == m }) {
			all = append(all, prior)
		}
	}
	return all
}

// islandPriors draws a prior for each state of the best form from the islands' best fits. Islands
// that agree would give a prior of no width, and the data would count twice, so no prior is
// narrower than three times the state's own error.
func islandPriors(best *Form, islands []Form) []spec.Prior {
	const leastWidth = 3
	var priors []spec.Prior
	for m, state := range best.States {
		energies := []float64{state.Energy}
		for _, island := range islands {
			if match := island.Match[m]; match >= 0 {
				energies = append(energies, island.States[match].Energy)
			}
		}
		mean := repro.Mean(energies)
		floats.AddConst(-mean, energies)
		spread := repro.Norm(energies) / math.Sqrt(float64(len(energies)))
		priors = append(priors, spec.Prior{
			Level: lsq.Level(best.States, m), Oscillating: state.Oscillating, Spectrum: state.Spectrum,
			Mean: mean, Width: repro.Hypot(spread, min(leastWidth*best.Errors[m], state.Energy/2)),
		})
	}
	return priors
}
