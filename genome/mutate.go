package genome

import (
	"math/rand/v2"

	"github.com/evofit/evofit/internal/repro"
)

// Perturb is step IV of the paper's mutation algorithm: it adds a Gaussian deviate to every
// energy and amplitude, unless that would leave the space. The paper's width is absolute; here it
// is relative to each value, so that the data's units do not matter.
func (s Space) Perturb(g *Genotype, width float64, rng *rand.Rand) {
	for k := range g.Parameters() {
		s.perturb(g, k, 1+float64(width*repro.Normal(rng)))
	}
}

// PerturbOne is [Space.Perturb] for a single energy or amplitude.
func (s Space) PerturbOne(g *Genotype, width float64, rng *rand.Rand) {
	// Energies are drawn as often as amplitudes, however many rows there are.
	k := rng.IntN(len(g.States))
	if rng.IntN(2) == 0 {
		k = len(g.States) + rng.IntN(g.Parameters()-len(g.States))
	}
	s.perturb(g, k, 1+float64(width*repro.Normal(rng)))
}

// perturb scales parameter k, counting the energies and then each row's amplitudes.
func (s Space) perturb(g *Genotype, k int, factor float64) {
	if k < len(g.States) {
		if energy := g.States[k].Energy * factor; energy == s.Clamp(energy) {
			g.States[k].Energy = energy
		}
		return
	}
	k -= len(g.States)
	r := 0
	for ; k >= len(g.Rows[r]); r++ {
		k -= len(g.Rows[r])
	}
	if term := &g.Rows[r][k]; s.allows(g.States[g.StateOf(*term)], term.Amplitude*factor) {
		term.Amplitude *= factor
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
