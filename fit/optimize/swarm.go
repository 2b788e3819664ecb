package optimize

import (
	"cmp"
	"slices"
)

// Swarm is particle swarm optimisation, with every particle drawn to the best point of all.
type Swarm struct {
	Problem
	// Particles is at least 2. 0 means 30.
	Particles int
	// Inertia is the share of its velocity that a particle keeps. 0 means 0.7298.
	Inertia float64
	// Pull is the attraction of a particle's own best point, and of the swarm's. 0 means 1.4962.
	Pull float64
}

// Step moves every particle once.
func (w Swarm) Step(s *State[[]float64]) error {
	size, n := cmp.Or(w.Particles, 30), len(w.Lower)
	rng, first, err := w.begin(s, size, 2*n*size, inRange("Particles", float64(size), 2, maxPopulation),
		inRange("Inertia", w.Inertia, 0, 1), inRange("Pull", w.Pull, 0, 4))
	if err != nil {
		return err
	}
	// The population holds each particle's best point, and the memory its position and velocity.
	if first {
		w.populate(s, rng)
		for k, x := range s.Population {
			copy(s.Memory[2*n*k:], x)
		}
		return nil
	}
	inertia, pull := cmp.Or(w.Inertia, 0.7298), cmp.Or(w.Pull, 1.4962)
	for k, own := range s.Population {
		position, velocity := s.Memory[2*n*k:][:n], s.Memory[2*n*k+n:][:n]
		for i, x := range position {
			v := float64(inertia*velocity[i]) + float64(pull*(float64(rng.Float64()*(own[i]-x))+float64(rng.Float64()*(s.Best[i]-x))))
			position[i] = w.reflect(i, x+v)
			velocity[i] = position[i] - x
		}
		visited := slices.Clone(position)
		if cost := s.evaluate(w.Cost, visited); cost < s.Costs[k] {
			s.Population[k], s.Costs[k] = visited, cost
		}
	}
	s.Converged = level(s.Costs)
	return nil
}
