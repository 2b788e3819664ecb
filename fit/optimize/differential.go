package optimize

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// DifferentialEvolution is the rand/1/bin scheme. With a Start it begins as potfit does, from
// that point and Gaussian copies of it; follow it with [LeastSquares] for potfit's whole recipe.
type DifferentialEvolution struct {
	Problem
	// Population is at least 4. 0 means 10 for each dimension, and no fewer than 20.
	Population int
	// Weight scales the difference of two members, and is at most 2. 0 means 0.6.
	Weight float64
	// Crossover is the chance that a coordinate comes from the mutant. 0 means 0.9.
	Crossover float64
	// SelfAdapting lets every member carry its own Weight and Crossover, which are redrawn now
	// and then and survive with a successful trial, as in DEAC.
	SelfAdapting bool
}

// Step runs one generation.
func (d DifferentialEvolution) Step(s *State[[]float64]) error {
	size := cmp.Or(d.Population, max(20, 10*len(d.Lower)))
	rng, first, err := d.begin(s, size, 2*size, inRange("Population", float64(size), 4, maxPopulation),
		inRange("Weight", d.Weight, 0, 2), inRange("Crossover", d.Crossover, 0, 1))
	if err != nil {
		return err
	}
	weights, crossovers := s.Memory[:size], s.Memory[size:]
	if first {
		d.populate(s, rng)
		for k := range size {
			weights[k], crossovers[k] = cmp.Or(d.Weight, 0.6), cmp.Or(d.Crossover, 0.9)
		}
		return nil
	}
	parents := slices.Clone(s.Population)
	for k := range parents {
		weight, crossover := d.adapt(weights[k], 2, rng), d.adapt(crossovers[k], 1, rng)
		trial := d.trial(parents, k, weight, crossover, rng)
		if cost := s.evaluate(d.Cost, trial); cost <= s.Costs[k] {
			s.Population[k], s.Costs[k], weights[k], crossovers[k] = trial, cost, weight, crossover
		}
	}
	s.Converged = level(s.Costs)
	return nil
}

func (d DifferentialEvolution) adapt(value, limit float64, rng *rand.Rand) float64 {
	const redrawChance = 0.1
	if d.SelfAdapting && rng.Float64() < redrawChance {
		return limit * rng.Float64()
	}
	return value
}

func (d DifferentialEvolution) trial(parents [][]float64, target int, weight, crossover float64, rng *rand.Rand) []float64 {
	picked := append(make([]int, 0, 4), target)
	for len(picked) < 4 {
		if k := rng.IntN(len(parents)); !slices.Contains(picked, k) {
			picked = append(picked, k)
		}
	}
	base, plus, minus := parents[picked[1]], parents[picked[2]], parents[picked[3]]
	trial := slices.Clone(parents[target])
	forced := rng.IntN(len(trial))
	for i := range trial {
		if i == forced || rng.Float64() < crossover {
			trial[i] = d.reflect(i, base[i]+float64(weight*(plus[i]-minus[i])))
		}
	}
	return trial
}
