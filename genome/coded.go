package genome

import (
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/internal/repro"
)

// The operators in this file treat an energy as an integer, as the paper's section 5 suggests: its
// place on an even grid in log-energy. Neighbouring places differ in one bit (Gray's code).

// energyBits gives steps of about 0.02% in the energy, which a refit then smooths. It is set by judgement.
const energyBits = 16

// FlipEnergyBits flips each bit of each energy's code with the given probability.
func (s Space) FlipEnergyBits(g *Genotype, probability float64, rng *rand.Rand) {
	for m := range g.States {
		var flips uint16
		for bit := range energyBits {
			if rng.Float64() < probability {
				flips |= 1 << bit
			}
		}
		if flips != 0 {
			g.States[m].Energy = s.decode(s.encode(g.States[m].Energy) ^ flips)
		}
	}
}

// CrossCoded is [Space.Cross], except that energies exchange bits instead of blending.
func (s Space) CrossCoded(child, mother, father *Genotype, rng *rand.Rand) {
	s.Cross(child, mother, father, rng)
	for m := range min(len(mother.States), len(father.States)) {
		if a, b := mother.States[m], father.States[m]; a != b && a.SameTower(b) {
			child.States[m].Energy = s.decode(spliceBits(s.encode(a.Energy), s.encode(b.Energy), rng.IntN(energyBits+1)))
		}
	}
}

func (s Space) encode(energy float64) uint16 {
	place := uint16(math.Round(math.MaxUint16 * repro.Log(energy/s.MinEnergy) / repro.Log(s.MaxEnergy/s.MinEnergy)))
	return place ^ place>>1
}

func (s Space) decode(code uint16) float64 {
	for shift := 1; shift < energyBits; shift *= 2 {
		code ^= code >> shift
	}
	return s.Clamp(s.MinEnergy * repro.Pow(s.MaxEnergy/s.MinEnergy, float64(code)/math.MaxUint16))
}
