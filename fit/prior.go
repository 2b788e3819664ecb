package fit

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/genome"
)

// stateIn returns the state that the prior constrains, or -1 if g has too few.
func (p Prior) stateIn(g *genome.Genotype) int {
	for m, state := range g.States {
		if state.Oscillating == p.Oscillating && levelOf(g.States, m) == p.Level {
			return m
		}
	}
	return -1
}

func (p Prior) label() string {
	if p.Oscillating {
		return "Eo" + strconv.Itoa(p.Level)
	}
	return "E" + strconv.Itoa(p.Level)
}

// levelOf counts the lighter states of the same parity.
func levelOf(states []genome.State, m int) int {
	level := 0
	for _, other := range states {
		if other.Oscillating == states[m].Oscillating && other.Energy < states[m].Energy {
			level++
		}
	}
	return level
}

func (s *Solver) priorChi2(g *genome.Genotype) float64 {
	chi2 := 0.0
	for _, prior := range s.priors {
		if m := prior.stateIn(g); m >= 0 {
			pull := (prior.Mean - g.States[m].Energy) / prior.Width
			chi2 += pull * pull
		}
	}
	return chi2
}

func (s *Solver) addPriorSlopes(g *genome.Genotype) {
	for _, prior := range s.priors {
		if m := prior.stateIn(g); m >= 0 {
			energy, row := g.States[m].Energy, s.normal[(m+1)*s.normalStride:]
			slope := energy / prior.Width
			row[0] += slope * (prior.Mean - energy) / prior.Width
			row[m+1] += slope * slope
		}
	}
}

// islandPriors draws a prior for each state of the best form from the islands' best fits. Islands
// that agree would give a prior of no width, and the data would count twice, so no prior is
// narrower than three times the state's own error.
func islandPriors(best *form, islands []form) []Prior {
	const leastWidth = 3
	var priors []Prior
	for m, state := range best.States {
		energies := []float64{state.Energy}
		for _, island := range islands {
			if match := island.Match[m]; match >= 0 {
				energies = append(energies, island.States[match].Energy)
			}
		}
		// With weights gonum sums in Go. Its assembly's rounding depends on a short slice's address.
		mean, spread := stat.PopMeanStdDev(energies, slices.Repeat([]float64{1}, len(energies)))
		priors = append(priors, Prior{
			Level: levelOf(best.States, m), Oscillating: state.Oscillating,
			Mean: mean, Width: math.Hypot(spread, min(leastWidth*best.Errors[m], state.Energy/2)),
		})
	}
	return priors
}
