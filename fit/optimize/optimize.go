// Package optimize holds general minimisers behind one interface, [Method].
//
// A method is a plain value that describes a problem and how to search it. All that changes
// during a search is in a [State], which is plain data. Each step draws its random numbers from
// the state's seed and step count, so a search that is saved and resumed gives the same bits as
// one that ran on. No method reads a clock or does I/O.
package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// Method is a way of searching a space whose points have the type P.
type Method[P any] interface {
	// Step advances a search by one generation or iteration. The first step sets it up. An error
	// means that the settings or the state are unusable.
	Step(s *State[P]) error
}

// State is a search in progress. Set Seed, and leave the rest zero, to start one. Its numbers
// are finite, so it survives encoding/json exactly.
type State[P any] struct {
	Seed        uint64 `json:"seed"`
	Steps       int    `json:"steps"`
	Evaluations int    `json:"evaluations"`
	// Best is the best point so far, and Cost its cost. A cost that is NaN or +Inf marks a
	// forbidden point, and is stored as math.MaxFloat64.
	Best P       `json:"best"`
	Cost float64 `json:"cost"`
	// Converged is set once the method sees no use in going on.
	Converged bool `json:"converged"`
	// Population, its Costs and Memory are the method's own.
	Population []P       `json:"population"`
	Costs      []float64 `json:"costs"`
	Memory     []float64 `json:"memory"`
}

// Stop says when to end a search that has not converged. A zero field sets no limit.
type Stop struct {
	// Steps and Evaluations count from the start of the search, not from its resumption. The
	// last step is finished, so it may overshoot Evaluations.
	Steps       int
	Evaluations int
	// Reached reports whether a cost is good enough.
	Reached func(cost float64) bool
}

// Minimize steps a search until it converges or stops. If ctx ends first, Minimize returns its
// error and leaves s ready to be resumed.
func Minimize[P any](ctx context.Context, m Method[P], s *State[P], stop Stop) error {
	for s.Steps == 0 || !s.finished(stop) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := m.Step(s); err != nil {
			return err
		}
	}
	if s.Cost == forbidden {
		return fmt.Errorf("optimize: none of the %d points tried has a finite cost", s.Evaluations)
	}
	return nil
}

const forbidden = math.MaxFloat64

var errForeignState = errors.New("optimize: the state comes from another method, problem size or population size")

func (s *State[P]) finished(stop Stop) bool {
	return s.Converged ||
		(stop.Steps > 0 && s.Steps >= stop.Steps) ||
		(stop.Evaluations > 0 && s.Evaluations >= stop.Evaluations) ||
		(stop.Reached != nil && stop.Reached(s.Cost))
}

// begin opens a step of a method that keeps so many points and numbers, and returns the step's
// random stream.
func (s *State[P]) begin(points, numbers int) (rng *rand.Rand, first bool, err error) {
	first = s.Steps == 0
	if first {
		*s = State[P]{
			Seed: s.Seed, Cost: forbidden,
			Population: make([]P, points), Costs: make([]float64, points), Memory: make([]float64, numbers),
		}
	}
	if s.Steps < 0 || len(s.Population) != points || len(s.Costs) != points || len(s.Memory) != numbers {
		return nil, false, errForeignState
	}
	s.Steps++
	return stream(s.Seed, s.Steps), first, nil
}

// evaluate returns the cost of x. It may keep x as the best point, so x must not change later.
func (s *State[P]) evaluate(cost func(P) float64, x P) float64 {
	c := max(cost(x), -forbidden)
	if !(c < forbidden) {
		c = forbidden
	}
	if c < s.Cost || s.Evaluations == 0 {
		s.Best, s.Cost = x, c
	}
	s.Evaluations++
	return c
}

func stream(seed uint64, step int) *rand.Rand {
	// Large odd multipliers keep neighbouring seeds and steps far apart in the generator's cycle.
	return rand.New(rand.NewPCG(seed*0x9e3779b97f4a7c15, uint64(step)*0xbf58476d1ce4e5b9))
}

func require(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf("optimize: "+format, args...)
}

func inRange(name string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("optimize: %s is %g; it must lie between %g and %g", name, value, low, high)
}
