package forms

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/internal/repro"
)

// Match names, for each state of the best form, the state of another form that plays its part.
//
// A physicist asks for the n-th level, so states are paired from the lightest up, and a form that
// finds a level where the best form has none moves the answer. Two kinds of state are passed over:
// one that is faint beside the best form's, in the correlator where that shows most, and one that
// lies so near the level below or above that it must be that one.
func Match(p *lsq.Problem, best, other *Form) []int {
	const (
		faint    = 0.1  // of the best form's amplitude
		split    = 0.25 // of the gap to the next level
		farthest = 3    // times the energy
	)
	matches := slices.Repeat([]int{-1}, len(best.States))
	for m, state := range best.States {
		i := Showcase(p, best, m)
		own, below := math.Abs(valueAtOrigin(p, best, i, m, best.Start)), 0.0
		above := math.Inf(1)
		for k, neighbour := range best.States {
			if !neighbour.SameTower(state) || math.Abs(valueAtOrigin(p, best, i, k, best.Start)) <= faint*own {
				continue
			}
			if k < m {
				below = neighbour.Energy
			} else if k > m {
				above = min(above, neighbour.Energy)
			}
		}
		lowest, highest := 0.0, min(state.Energy+float64((1-split)*(above-state.Energy)), float64(farthest*state.Energy)+float64(3*best.Errors[m]))
		if below > 0 {
			lowest = below + float64(split*(state.Energy-below))
		}
		for k, candidate := range other.States {
			if !candidate.SameTower(state) || slices.Contains(matches, k) || candidate.Energy < lowest || candidate.Energy > highest {
				continue
			}
			if math.Abs(valueAtOrigin(p, other, i, k, best.Start)) >= faint*own || candidate.Energy >= state.Energy && p.Model.Amplitude(&other.Genotype, i, k) != 0 {
				matches[m] = k
				break
			}
		}
	}
	return matches
}

// Showcase is the series in which a state makes up the largest share of the signal.
func Showcase(p *lsq.Problem, f *Form, state int) int {
	best, largest := 0, -1.0
	for i, c := range p.Series {
		if !c.Diagonal() && series.HasDiagonal(p.Series, c.Left) && series.HasDiagonal(p.Series, c.Right) {
			continue
		}
		total := c.StdErr[c.CountFrom(f.Start)-1]
		for m := range f.States {
			total += math.Abs(valueAtOrigin(p, f, i, m, f.Start))
		}
		if share := math.Abs(valueAtOrigin(p, f, i, state, f.Start)) / total; share > largest {
			best, largest = i, share
		}
	}
	return best
}

// valueAtOrigin carries a state's amplitude in one series back to the origin of another start.
func valueAtOrigin(p *lsq.Problem, f *Form, i, state, start int) float64 {
	elapsed := p.Model.Origin(i, f.Start) - p.Model.Origin(i, start)
	return p.Model.Amplitude(&f.Genotype, i, state) * repro.Exp(f.States[state].Energy*float64(elapsed))
}
