package optimize

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// LeastSquares finds the local minimum of a sum of squares inside a box, by Levenberg-Marquardt
// with a finite-difference Jacobian.
type LeastSquares struct {
	// Residuals returns a new slice, of the same length for every x.
	Residuals           func(x []float64) []float64
	Lower, Upper, Start []float64
}

// Cost is the sum of the squared residuals.
func (l LeastSquares) Cost(x []float64) float64 {
	r := l.Residuals(x)
	return repro.Dot(r, r)
}

// Step takes one downhill step, damping it as much as that needs.
func (l LeastSquares) Step(s *State[[]float64]) error {
	const firstDamping, leastDamping, mostDamping = 1e-3, 1e-15, 1e12
	box := Problem{Cost: l.Cost, Lower: l.Lower, Upper: l.Upper, Start: l.Start}
	rng, first, err := box.begin(s, 0, 1, require(l.Residuals != nil, "the problem has no Residuals"))
	if err != nil {
		return err
	}
	damping := &s.Memory[0]
	if first {
		*damping = firstDamping
		cost := s.evaluate(l.Cost, box.origin(rng))
		s.Converged = cost == 0 || cost == forbidden
		return nil
	}
	curvature, slope := l.linearize(s.Best)
	s.Evaluations += len(s.Best) + 1
	before := s.Cost
	for *damping = max(*damping, leastDamping); *damping < mostDamping; *damping *= 10 {
		if trial, ok := l.dampedStep(s.Best, curvature, slope, *damping); ok && s.evaluate(l.Cost, trial) < before {
			*damping /= 10
			break
		}
	}
	s.Converged = level([]float64{s.Cost, before})
	return nil
}

// linearize returns JᵀJ and Jᵀr, leaving out the coordinates that press against a wall.
func (l LeastSquares) linearize(x []float64) (*mat.SymDense, *mat.VecDense) {
	r := l.Residuals(x)
	transposed := mat.NewDense(len(x), len(r), nil)
	for i := range x {
		h := float64(1e-8 * (l.Upper[i] - l.Lower[i]))
		if x[i]+h > l.Upper[i] {
			h = -h
		}
		shifted, row := slices.Clone(x), transposed.RawRowView(i)
		shifted[i] += h
		floats.Scale(1/h, floats.SubTo(row, l.Residuals(shifted), r))
		if slope := repro.Dot(row, r); (x[i] == l.Lower[i] && slope > 0) || (x[i] == l.Upper[i] && slope < 0) {
			clear(row)
		}
	}
	curvature, slope := linalg.Product(transposed, transposed.T()), linalg.Product(transposed, mat.NewVecDense(len(r), r))
	return mat.NewSymDense(len(x), curvature.RawMatrix().Data), mat.NewVecDense(len(x), slope.RawMatrix().Data)
}

func (l LeastSquares) dampedStep(x []float64, curvature *mat.SymDense, slope *mat.VecDense, damping float64) ([]float64, bool) {
	damped := mat.NewSymDense(len(x), nil)
	damped.CopySym(curvature)
	for i := range x {
		if diagonal := curvature.At(i, i); diagonal > 0 {
			damped.SetSym(i, i, diagonal*(1+damping))
		} else {
			damped.SetSym(i, i, 1)
		}
	}
	lower, ok := linalg.Cholesky(damped)
	if !ok {
		return nil, false
	}
	trial := mat.Col(nil, 0, slope)
	linalg.SolveLower(lower, trial)
	linalg.SolveLowerTransposed(lower, trial)
	for i, step := range trial {
		trial[i] = min(max(x[i]-step, l.Lower[i]), l.Upper[i])
	}
	return trial, !floats.HasNaN(trial)
}
