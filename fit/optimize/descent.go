package optimize

import (
	"slices"

	gonum "gonum.org/v1/gonum/optimize"
)

// Descent finds the local minimum of a smooth function by gonum's nonlinear conjugate gradients
// or steepest descent. It has no bounds, and evaluates Cost on another goroutine.
type Descent struct {
	Start []float64
	Cost  func(x []float64) float64
	// Gradient stores the gradient at x in dst.
	Gradient func(dst, x []float64)
	// Steepest follows the gradient itself instead of conjugate directions.
	Steepest bool
}

// Step runs one cycle of line searches, after which conjugate directions start afresh.
func (d Descent) Step(s *State[[]float64]) error {
	if err := require(len(d.Start) > 0 && d.Cost != nil && d.Gradient != nil, "descent needs Start, Cost and Gradient"); err != nil {
		return err
	}
	if s.Steps != 0 && len(s.Best) != len(d.Start) {
		return errForeignState
	}
	_, first, err := s.begin(0, 0)
	if err != nil {
		return err
	}
	cost := func(x []float64) float64 { return s.evaluate(d.Cost, slices.Clone(x)) }
	if first {
		s.Converged = cost(d.Start) == forbidden
		return nil
	}
	var method gonum.Method = &gonum.CG{}
	if d.Steepest {
		method = &gonum.GradientDescent{}
	}
	before := s.Cost
	cycle := &gonum.Settings{MajorIterations: 10 * len(d.Start)}
	// A line search fails once rounding hides the slope. The best point is kept all the same, and
	// the cycle that gains nothing ends the search.
	_, _ = gonum.Minimize(gonum.Problem{Func: cost, Grad: d.Gradient}, s.Best, cycle, method)
	s.Converged = s.Cost >= before
	return nil
}
