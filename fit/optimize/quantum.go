package optimize

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/internal/repro"
)

// QuantumField is the evolution strategy of Bremer and Lehnhoff (doi:10.5220/0006037000210029).
// The parents define a Schrödinger potential with troughs where they crowd, and a Metropolis
// test in that potential screens each offspring before its cost is evaluated.
//
// The paper's text builds the potential from the parents, and its figure 2 from all offspring.
// This follows the text. Zero settings take the paper's values.
type QuantumField struct {
	Problem
	// Parents (μ, 10) are the best of each generation's Offspring (λ, 50).
	Parents, Offspring int
	// Shrink (ω, 0.98) scales the mutation width each generation. Above a few dimensions it has
	// to be nearer 1, or the search freezes short of the minimum.
	Shrink float64
	// Bandwidth (σ_pot, 0.4) is the width of each parent's wave function, in the units of x.
	Bandwidth float64
}

// Step runs one generation.
func (q QuantumField) Step(s *State[[]float64]) error {
	parents, brood := cmp.Or(q.Parents, 10), cmp.Or(q.Offspring, 50)
	rng, first, err := q.begin(s, parents, 1, inRange("Parents", float64(parents), 1, maxPopulation),
		inRange("Offspring", float64(brood), float64(parents), maxPopulation),
		inRange("Shrink", q.Shrink, 0, 1), inRange("Bandwidth", q.Bandwidth, 0, math.MaxFloat32))
	if err != nil {
		return err
	}
	width := &s.Memory[0]
	if first {
		q.populate(s, rng)
		*width = q.spread()
		return nil
	}
	f := field{sources: s.Population, bandwidth: cmp.Or(q.Bandwidth, 0.4), squares: make([]float64, parents)}
	levels := make([]float64, parents)
	for k, x := range s.Population {
		levels[k] = f.potential(x)
	}
	offspring, costs := make([][]float64, brood), make([]float64, brood)
	for k := range offspring {
		offspring[k] = q.sample(f, levels, *width, rng)
		costs[k] = s.evaluate(q.Cost, offspring[k])
	}
	s.keepBest(offspring, costs)
	*width *= cmp.Or(q.Shrink, 0.98)
	s.Converged = level(costs) || *width < 1e-30
	return nil
}

// sample draws an offspring by the paper's equation 7. While the mutation width is far above the
// bandwidth next to nothing passes that test, so after a few draws the least bad is taken.
func (q QuantumField) sample(f field, levels []float64, width float64, rng *rand.Rand) []float64 {
	const maxDraws = 8
	var gentlest []float64
	leastRise := math.Inf(1)
	for range maxDraws {
		parent := rng.IntN(len(f.sources))
		x := q.Move(f.sources[parent], width, rng)
		rise := f.potential(x) - levels[parent]
		if rise <= repro.Exponential(rng) {
			return x
		}
		if gentlest == nil || rise < leastRise {
			gentlest, leastRise = x, rise
		}
	}
	return gentlest
}

// field is the potential whose ground state is a sum of Gaussians around the sources.
type field struct {
	sources   [][]float64
	bandwidth float64
	squares   []float64 // scratch
}

// potential is the paper's equation 4, less its constant.
func (f field) potential(x []float64) float64 {
	nearest := math.Inf(1)
	for k, source := range f.sources {
		sum := 0.0
		for i, c := range source {
			sum += float64((x[i] - c) * (x[i] - c))
		}
		f.squares[k] = sum / (2 * f.bandwidth * f.bandwidth)
		nearest = min(nearest, f.squares[k])
	}
	var psi, moment float64
	for _, square := range f.squares {
		weight := repro.Exp(nearest - square) // relative to the nearest source, or ψ underflows
		psi += weight
		moment += float64(weight * square)
	}
	return moment / psi
}
