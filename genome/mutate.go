package genome

import "math/rand/v2"

// Perturb is step IV of the paper's mutation algorithm: it adds a Gaussian deviate to every
// energy and amplitude, unless that would leave the space. The paper's width is absolute; here it
// is relative to each value, so that the data's units do not matter.
func (s Space) Perturb(g *Genotype, width float64, rng *rand.Rand) {
	for m := range g.States {
		if energy := g.States[m].Energy * (1 + width*rng.NormFloat64()); energy == s.Clamp(energy) {
			g.States[m].Energy = energy
		}
	}
	for _, row := range g.Rows {
		for i, term := range row {
			if amplitude := term.Amplitude * (1 + width*rng.NormFloat64()); s.allows(g.States[g.StateOf(term)], amplitude) {
				row[i].Amplitude = amplitude
			}
		}
	}
}

// FlipIndexBits flips each bit of each term's index with the given probability.
func (g *Genotype) FlipIndexBits(probability float64, rng *rand.Rand) {
	for _, row := range g.Rows {
		for i := range row {
			for bit := range indexBits {
				if rng.Float64() < probability {
					row[i].Index ^= 1 << bit
				}
			}
		}
	}
}

// FlipParity turns one state into its staggered partner or back, where the space allows it.
func (s Space) FlipParity(g *Genotype, rng *rand.Rand) {
	if s.Oscillating {
		state := &g.States[rng.IntN(len(g.States))]
		state.Oscillating = !state.Oscillating
	}
}
