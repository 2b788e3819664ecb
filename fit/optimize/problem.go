package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// Problem is a function to minimise inside a box.
type Problem struct {
	// Cost is called on points of the box only. It must not change x.
	Cost         func(x []float64) float64
	Lower, Upper []float64
	// Start, if not nil, is the point around which the search begins. Otherwise it begins all
	// over the box.
	Start []float64
	// Spread is the width of the first steps, as a fraction of the box. 0 means 0.1.
	Spread float64
}

// Move returns a Gaussian neighbour of x inside the box, with a width of size times the box's.
// It serves as [Annealing.Move].
func (p Problem) Move(x []float64, size float64, rng *rand.Rand) []float64 {
	moved := make([]float64, len(x))
	for i := range x {
		moved[i] = p.reflect(i, x[i]+float64(size*p.width(i)*repro.Normal(rng)))
	}
	return moved
}

const maxPopulation = 1 << 20

func (p Problem) validate() error {
	n := len(p.Lower)
	switch {
	case p.Cost == nil:
		return errors.New("optimize: the problem has no Cost")
	case n == 0 || len(p.Upper) != n || (p.Start != nil && len(p.Start) != n):
		return fmt.Errorf("optimize: Lower, Upper and Start have %d, %d and %d elements; give one for each dimension",
			n, len(p.Upper), len(p.Start))
	}
	for i := range n {
		if !(p.width(i) > 0) || math.IsInf(p.width(i), 0) {
			return fmt.Errorf("optimize: dimension %d runs from %g to %g; bounds must be finite and ascend", i, p.Lower[i], p.Upper[i])
		}
		if p.Start != nil && !(p.Start[i] >= p.Lower[i] && p.Start[i] <= p.Upper[i]) {
			return inRange(fmt.Sprintf("Start[%d]", i), p.Start[i], p.Lower[i], p.Upper[i])
		}
	}
	return inRange("Spread", p.Spread, 0, 1)
}

// begin checks the problem and the method's settings, and opens a step as [State.begin] does.
func (p Problem) begin(s *State[[]float64], points, numbers int, settings ...error) (*rand.Rand, bool, error) {
	if err := errors.Join(append(settings, p.validate())...); err != nil {
		return nil, false, err
	}
	misfit := func(x []float64) bool { return len(x) != len(p.Lower) }
	if s.Steps != 0 && (misfit(s.Best) || slices.ContainsFunc(s.Population, misfit)) {
		return nil, false, errForeignState
	}
	return s.begin(points, numbers)
}

// populate draws and evaluates the first population.
func (p Problem) populate(s *State[[]float64], rng *rand.Rand) {
	for k := range s.Population {
		if k == 0 || p.Start == nil {
			s.Population[k] = p.origin(rng)
		} else {
			s.Population[k] = p.Move(p.Start, p.spread(), rng)
		}
		s.Costs[k] = s.evaluate(p.Cost, s.Population[k])
	}
}

// origin returns Start, or failing that a uniform point of the box.
func (p Problem) origin(rng *rand.Rand) []float64 {
	if p.Start != nil {
		return slices.Clone(p.Start)
	}
	x := make([]float64, len(p.Lower))
	for i := range x {
		x[i] = p.Lower[i] + float64(p.width(i)*rng.Float64())
	}
	return x
}

func (p Problem) spread() float64     { return cmp.Or(p.Spread, 0.1) }
func (p Problem) width(i int) float64 { return p.Upper[i] - p.Lower[i] }

// reflect mirrors a coordinate into the box. Clamping would pile a population up on the walls.
func (p Problem) reflect(i int, x float64) float64 {
	if x >= p.Lower[i] && x <= p.Upper[i] {
		return x
	}
	offset := math.Abs(math.Remainder(x-p.Lower[i], 2*p.width(i)))
	if math.IsNaN(offset) {
		return p.Lower[i]
	}
	return min(p.Lower[i]+offset, p.Upper[i])
}

// level reports whether the costs agree to rounding, so that selection has nothing to act on.
func level(costs []float64) bool {
	low, high := slices.Min(costs), slices.Max(costs)
	return high-low <= 1e-14*math.Abs(low)
}

// ranking returns the indices of the costs, lowest first.
func ranking(costs []float64) []int {
	order := make([]int, len(costs))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(costs[a], costs[b]), a-b) })
	return order
}

// keepBest fills the population with the best of the candidates.
func (s *State[P]) keepBest(candidates []P, costs []float64) {
	for k, chosen := range ranking(costs)[:len(s.Population)] {
		s.Population[k], s.Costs[k] = candidates[chosen], costs[chosen]
	}
}
