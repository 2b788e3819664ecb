package lsq

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// FirstStep predicts to first order how a form's parameters follow the data. Every refit of the form
// would begin with this same Jacobian, so keeping it saves each of them its first step.
type FirstStep struct {
	// jacobians has one entry for each group, and centre is their product with the data.
	jacobians [][]float64
	centre    []float64
	// factor is the Cholesky factor of the damped normal matrix, or nil if it has none.
	factor []float64
}

// firstStepDamping holds back the parameters that are too loose to respond linearly. None moves by
// more than 1/(2·√damping) for each σ, here 10% of an energy. It is set by judgement.
const firstStepDamping = 25

// NewFirstStep linearises g about the problem's own data, on the solver's present range.
func (s *Solver) NewFirstStep(g *genome.Genotype) *FirstStep {
	n := s.nonlinear(g)
	f := &FirstStep{centre: make([]float64, n)}
	s.OnOwnData(func() {
		if s.Evaluate(g) >= Hopeless {
			return
		}
		s.linearize(g)
		if s.factorizeNormal(g, firstStepDamping) {
			f.factor = slices.Clone(s.damped[:n*s.normalStride])
			for k := range s.Work {
				f.jacobians = append(f.jacobians, s.jacobianOf(&s.Work[k], g))
			}
			s.addPulls(f.centre, f)
		}
	})
	return f
}

// addPulls adds the product of the Jacobian and the target.
func (s *Solver) addPulls(pulls []float64, f *FirstStep) {
	for k, jacobian := range f.jacobians {
		stride := s.Work[k].stride()
		simd.Cross(s.partial, len(pulls), s.Work[k].Target, stride, 1, jacobian, stride, len(pulls), stride)
		simd.Axpy(pulls, 1, s.partial)
	}
}

// TakeFirstStep moves g, the form that f was made from, towards its fit to the solver's target.
func (s *Solver) TakeFirstStep(g *genome.Genotype, f *FirstStep) {
	if f.factor == nil {
		return
	}
	step := s.step[:len(f.centre)]
	for j, pull := range f.centre {
		step[j] = -pull
	}
	s.addPulls(step, f)
	stride := len(f.factor) / len(step)
	simd.Solve(f.factor, stride, step)
	simd.SolveTransposed(f.factor, stride, step)
	s.applyStep(g, g)
}
