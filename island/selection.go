package island

import (
	"math"
	"slices"

	"github.com/evofit/evofit/genome"
)

// chooseParents moves the parents to the front of a ranked population. The fittest is always one
// of them, so the best score never rises.
func (i *Island) chooseParents() {
	selection, first := i.config.selection(), i.brood.elite
	if selection != "" {
		first = 1
	}
	for k := first; k < i.brood.parents(); k++ {
		i.promote(k+i.draw(selection, i.population[k:]), k)
	}
}

// promote moves an organism forward, and keeps the others in order.
func (i *Island) promote(from, to int) {
	o := i.population[from]
	copy(i.population[to+1:], i.population[to:from])
	i.population[to] = o
}

// draw picks one of the ranked candidates.
func (i *Island) draw(selection string, candidates []genome.Organism) int {
	n := len(candidates)
	switch selection {
	case variationTournament:
		return min(i.rng.IntN(n), i.rng.IntN(n), i.rng.IntN(n))
	case variationRank:
		return i.spin(n, func(k int) float64 { return float64(n - k) })
	case variationRoulette: // The paper's bounded fitness 1/(1 + misfit), measured from the best.
		return i.spin(n, func(k int) float64 { return 1 / (1 + candidates[k].Score - i.population[0].Score) })
	default:
		return i.rng.IntN(n)
	}
}

// spin draws a number below n, with chances in proportion to the weights.
func (i *Island) spin(n int, weight func(int) float64) int {
	total := 0.0
	for k := range n {
		total += weight(k)
	}
	left := total * i.rng.Float64()
	for k := range n - 1 {
		if left -= weight(k); left < 0 {
			return k
		}
	}
	return n - 1
}

// clear fills the elite of a sorted population with the best organisms that are not alike, as far
// as there are such.
func (i *Island) clear() {
	if !i.config.keepsEliteApart() {
		return
	}
	kept := 1
	for k := 1; k < len(i.population) && kept < i.brood.elite; k++ {
		if !i.repeats(&i.population[k], i.population[:kept]) {
			i.promote(k, kept)
			kept++
		}
	}
}

// repeats reports whether o shares a niche with one of the others: it has as many states, of the
// same parities, at about the same energies.
func (i *Island) repeats(o *genome.Organism, others []genome.Organism) bool {
	const narrow, wide = 0.02, 0.1 // relative; the first keeps out copies, and the second all but other forms
	radius := narrow
	if i.config.has(variationNiching) {
		radius = wide
	}
	return slices.ContainsFunc(others, func(other genome.Organism) bool {
		return slices.EqualFunc(o.States, other.States, func(a, b genome.State) bool {
			return a.SameTower(b) && math.Abs(a.Energy-b.Energy) <= radius*b.Energy
		})
	})
}

// runnersUp returns the best fit of each niche after the first, if it is not far behind.
func (i *Island) runnersUp() (others []genome.Organism) {
	// These are scores: odds of 1 in 4 and 1 in 100,000. A wider first one prolongs more searches.
	const nearly, notFar = 3, 24
	behind := float64(nearly)
	if i.config.has(variationNiching) {
		behind = notFar
	}
	for k := 1; k < i.brood.elite; k++ {
		if o := &i.population[k]; o.Score < i.population[0].Score+behind && !i.repeats(o, i.population[:k]) {
			others = append(others, o.Clone())
		}
	}
	return others
}
