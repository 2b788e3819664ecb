package optimize

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
)

// TwoOpt returns a copy of a tour with a random stretch reversed. It serves as [Annealing.Move].
func TwoOpt(tour []int, _ float64, rng *rand.Rand) []int {
	moved := slices.Clone(tour)
	if len(tour) > 1 {
		i, j := rng.IntN(len(tour)), rng.IntN(len(tour)-1)
		if j >= i {
			j++
		}
		slices.Reverse(moved[min(i, j) : max(i, j)+1])
	}
	return moved
}

// Genetic is a genetic algorithm for tours, which are orderings of the cities 0 to Cities-1.
// It mates them in the ordinal encoding, where each gene picks one of the cities not yet visited,
// so that any splice of two tours is a tour.
type Genetic struct {
	Cities int
	// Cost must not change tour.
	Cost func(tour []int) float64
	// Population is at least 2. 0 means 100.
	Population int
}

// Step runs one generation: each tour is mutated and mated, and the better half of the parents
// and children survives. It converges after as many idle generations as there are mutations.
func (g Genetic) Step(s *State[[]int]) error {
	size := cmp.Or(g.Population, 100)
	if err := errors.Join(require(g.Cost != nil, "the problem has no Cost"),
		inRange("Cities", float64(g.Cities), 1, maxPopulation), inRange("Population", float64(size), 2, maxPopulation)); err != nil {
		return err
	}
	if s.Steps != 0 && slices.ContainsFunc(s.Population, g.notATour) {
		return errForeignState
	}
	rng, first, err := s.begin(size, 1)
	if err != nil {
		return err
	}
	if first {
		for k := range s.Population {
			s.Population[k] = rng.Perm(g.Cities)
			s.Costs[k] = s.evaluate(g.Cost, s.Population[k])
		}
		return nil
	}
	before, idle := s.Cost, &s.Memory[0]
	tours, costs := slices.Clone(s.Population), slices.Clone(s.Costs)
	for _, tour := range s.Population {
		genes, cut := ordinals(TwoOpt(tour, 1, rng)), rng.IntN(g.Cities)+1
		copy(genes[cut:], ordinals(s.Population[rng.IntN(size)])[cut:])
		child := tourOf(genes)
		// Copies of one good tour would soon crowd out all others.
		if cost := s.evaluate(g.Cost, child); !slices.Contains(costs, cost) {
			tours, costs = append(tours, child), append(costs, cost)
		}
	}
	s.keepBest(tours, costs)
	if *idle++; s.Cost < before {
		*idle = 0
	}
	s.Converged = *idle >= float64(g.Cities*(g.Cities-1)/2)
	return nil
}

func (g Genetic) notATour(tour []int) bool {
	return !slices.Equal(slices.Sorted(slices.Values(tour)), allCities(g.Cities))
}

// ordinals encodes a tour: gene i is city i's place among the cities not visited before it.
func ordinals(tour []int) []int {
	genes, left := make([]int, len(tour)), allCities(len(tour))
	for i, city := range tour {
		genes[i] = slices.Index(left, city)
		left = slices.Delete(left, genes[i], genes[i]+1)
	}
	return genes
}

func tourOf(genes []int) []int {
	tour, left := make([]int, len(genes)), allCities(len(genes))
	for i, gene := range genes {
		tour[i] = left[gene]
		left = slices.Delete(left, gene, gene+1)
	}
	return tour
}

func allCities(n int) []int {
	cities := make([]int, n)
	for i := range cities {
		cities[i] = i
	}
	return cities
}
