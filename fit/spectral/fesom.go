package spectral

import (
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// proposalBatch is the number of proposals that are projected at once.
	proposalBatch = 4
	// spareFactors is the number of offsets at which a proposal may start reading the factors.
	spareFactors = 8192
	// freshFactors is the number of factors that each batch draws anew.
	freshFactors = 4
	// leastWeight, relative to the total, keeps weights from becoming subnormal and slow.
	leastWeight = 1e-200
)

// fesom returns one reconstruction by fast and efficient stochastic optimisation (Bao et al., Phys.
// Rev. B 94, 125149, as Nichols et al. run it), and the proposals that it took. A proposal
// multiplies each weight by |1 + N(0, 1)|, and is kept if it fits better. Normalisation and the
// table of random numbers are as in [population].
func (p *Problem) fesom(rng *rand.Rand) (weights []float64, proposals int) {
	draw := func(factors []float64) {
		for i := range factors {
			factors[i] = math.Abs(1 + repro.Normal(rng))
		}
	}
	factors := make([]float64, p.stride+spareFactors)
	draw(factors)
	weights = make([]float64, p.stride)
	copy(weights, p.defaultModel(p.settings.Model))
	batch, projections := make([]float64, proposalBatch*p.stride), make([]float64, proposalBatch*p.rank)
	least := leastWeight * repro.Sum(weights)
	for misfit, goal := p.misfit(weights), p.goal(); misfit > goal && proposals < p.settings.Generations; {
		draw(factors[rng.IntN(len(factors)-freshFactors+1):][:freshFactors])
		for i := range proposalBatch {
			simd.Multiply(batch[i*p.stride:(i+1)*p.stride], weights, factors[rng.IntN(spareFactors):])
		}
		simd.Cross(projections, p.rank, batch, p.stride, proposalBatch, p.rows, p.stride, p.rank, p.stride)
		for i := range min(proposalBatch, p.settings.Generations-proposals) {
			proposals++
			if scale, proposed := p.normalise(projections[i*p.rank : (i+1)*p.rank]); proposed < misfit {
				misfit = proposed
				for j := range p.omega {
					weights[j] = max(scale*batch[i*p.stride+j], least)
				}
				break // the rest of the batch came from the old weights
			}
		}
	}
	return weights, proposals
}
