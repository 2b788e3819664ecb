package fit

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// response predicts to first order how a form's parameters follow the data. Every refit of the form
// would begin with this same Jacobian, so keeping it saves each of them its first step.
type response struct {
	// jacobians has one entry for each block, and centre is their product with the data.
	jacobians [][]float64
	centre    []float64
	// factor is the Cholesky factor of the damped normal matrix, or nil if it has none.
	factor []float64
}

// responseDamping holds back the parameters that are too loose to respond linearly. None moves by
// more than 1/(2·√damping) for each σ.
const responseDamping = 25

// newResponse linearises g about the problem's own data, on the solver's present range.
func (s *Solver) newResponse(g *genome.Genotype) *response {
	n := s.nonlinear(g)
	r := &response{centre: make([]float64, n)}
	targets := make([][]float64, len(s.work))
	for k := range s.work {
		targets[k], s.work[k].target = s.work[k].target, s.work[k].data
	}
	if s.evaluate(g) < hopeless {
		s.linearize(g)
		if s.factorizeNormal(g, responseDamping) {
			r.factor = slices.Clone(s.damped[:n*s.normalStride])
			for k := range s.work {
				w := &s.work[k]
				r.jacobians = append(r.jacobians, slices.Clone(w.from(len(w.linear) + 1)[:n*w.stride()]))
			}
			s.addPulls(r.centre, r)
		}
	}
	for k, target := range targets {
		s.work[k].target = target
	}
	return r
}

// addPulls adds the product of the Jacobian and the target.
func (s *Solver) addPulls(pulls []float64, r *response) {
	for k, jacobian := range r.jacobians {
		stride := s.work[k].stride()
		simd.Cross(s.partial, len(pulls), s.work[k].target, stride, 1, jacobian, stride, len(pulls), stride)
		simd.Axpy(pulls, 1, s.partial)
	}
}

// respond moves g, the form that r was made from, towards its fit to the solver's target.
func (s *Solver) respond(g *genome.Genotype, r *response) {
	if r.factor == nil {
		return
	}
	step := s.step[:len(r.centre)]
	for j, pull := range r.centre {
		step[j] = -pull
	}
	s.addPulls(step, r)
	stride := len(r.factor) / len(step)
	simd.Solve(r.factor, stride, step)
	simd.SolveTransposed(r.factor, stride, step)
	s.applyStep(g, g)
}
