package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/genome"
)

// match names, for each state of the best form, the state of another form that plays its part.
//
// A physicist asks for the n-th level, so states are paired from the lightest up, and a form that
// finds a level where the best form has none moves the answer. Two kinds of state are passed over:
// one that is faint beside the best form's, in the correlator where that shows most, and one that
// lies so near the level below or above that it must be that one.
func (s *Solver) match(best, other *form) []int {
	const (
		faint    = 0.1  // of the best form's amplitude
		split    = 0.25 // of the gap to the next level
		farthest = 3    // times the energy
	)
	matches := slices.Repeat([]int{-1}, len(best.States))
	for m, state := range best.States {
		i := s.showcase(best, m)
		own, below := math.Abs(s.valueAtOrigin(best, i, m, best.Start)), 0.0
		above := math.Inf(1)
		for k, neighbour := range best.States {
			if neighbour.Oscillating != state.Oscillating || math.Abs(s.valueAtOrigin(best, i, k, best.Start)) <= faint*own {
				continue
			}
			if k < m {
				below = neighbour.Energy
			} else if k > m {
				above = min(above, neighbour.Energy)
			}
		}
		lowest, highest := 0.0, min(state.Energy+(1-split)*(above-state.Energy), farthest*state.Energy+3*best.Errors[m])
		if below > 0 {
			lowest = below + split*(state.Energy-below)
		}
		for k, candidate := range other.States {
			if candidate.Oscillating != state.Oscillating || slices.Contains(matches, k) || candidate.Energy < lowest || candidate.Energy > highest {
				continue
			}
			if math.Abs(s.valueAtOrigin(other, i, k, best.Start)) >= faint*own || candidate.Energy >= state.Energy && s.holds(other, i, k) {
				matches[m] = k
				break
			}
		}
	}
	return matches
}

// showcase is the series in which a state makes up the largest share of the signal.
func (s *Solver) showcase(f *form, state int) int {
	best, largest := 0, -1.0
	for i, c := range s.series {
		if c.row != c.col && s.hasDiagonal(c.row) && s.hasDiagonal(c.col) {
			continue
		}
		total := c.stdErr[c.countFrom(f.Start)-1]
		for m := range f.States {
			total += math.Abs(s.valueAtOrigin(f, i, m, f.Start))
		}
		if share := math.Abs(s.valueAtOrigin(f, i, state, f.Start)) / total; share > largest {
			best, largest = i, share
		}
	}
	return best
}

func (s *Solver) holds(f *form, i, state int) bool { return s.amplitude(&f.Genotype, i, state) != 0 }

// amplitude is a state's in one series, or 0 if it has no term there.
func (p *Problem) amplitude(g *genome.Genotype, i, state int) float64 {
	if p.factorised() {
		return g.Rows[p.series[i].row][state].Amplitude * g.Rows[p.series[i].col][state].Amplitude
	}
	if j := g.Find(i, state); j >= 0 {
		return g.Rows[i][j].Amplitude
	}
	return 0
}

// valueAtOrigin carries a state's amplitude in one series back to the origin of another start.
func (s *Solver) valueAtOrigin(f *form, i, state, start int) float64 {
	elapsed := s.originFrom(s.series[i], f.Start) - s.originFrom(s.series[i], start)
	return s.amplitude(&f.Genotype, i, state) * math.Exp(f.States[state].Energy*float64(elapsed))
}
