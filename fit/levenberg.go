package fit

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// This file is the nonlinear half of the fit. Its parameters are the logarithms of the energies,
// followed in a matrix by each operator's overlaps in units of their natural size. A change of 1
// is large for every one of them, so the damping is a multiple of the identity.

const (
	// tolerance is the expected gain in χ² below which a fit has converged: 0.03σ from the minimum.
	tolerance = 1e-3
	// longestStep bounds the change of any one parameter.
	longestStep  = 0.7
	leastDamping = 1e-3
	// fullSteps is enough for all but a fit that creeps along a valley.
	fullSteps = 200
)

// minimize takes Levenberg-Marquardt steps on a reduced genotype.
func (s *Solver) minimize(g *genome.Genotype, steps int) (chi2 float64, converged bool) {
	chi2 = s.evaluate(g)
	damping, stale := leastDamping, true
	for range steps {
		if chi2 >= hopeless {
			break
		}
		if stale {
			s.linearize(g)
		}
		var gain float64
		if damping, gain = s.propose(g, damping); !(gain >= tolerance) {
			return chi2, finite(gain)
		}
		s.applyStep(&s.trial, g)
		next := s.evaluate(&s.trial)
		length := simd.Dot(s.step[:s.nonlinear(g)], s.step)
		if s.factorised() {
			next = s.correct(g, next, chi2-0.7*gain)
		}
		ratio := (chi2 - next) / gain
		if stale = ratio > 0; stale {
			g.CopyFrom(&s.trial)
			chi2 = next
		}
		switch {
		case ratio > 0.7:
			damping = max(damping/5, leastDamping)
		case ratio < 0.25: // This roughly halves the step.
			damping = max(3*damping, gain/length)
		}
	}
	return chi2, false
}

// correct pulls s.trial back to the floor of a curved valley, which variable projection does by
// itself for linear amplitudes. It reuses the Jacobian of g, so a correction costs one evaluation.
func (s *Solver) correct(g *genome.Genotype, chi2, enough float64) float64 {
	const corrections = 3
	step := s.step[:s.nonlinear(g)]
	for k := 0; k < corrections && chi2 > enough && chi2 < hopeless; k++ {
		s.gradientAtTrial(step)
		simd.Solve(s.damped, s.normalStride, step)
		simd.SolveTransposed(s.damped, s.normalStride, step)
		if !(simd.Dot(step, step) < longestStep*longestStep) {
			break
		}
		s.applyStep(&s.trial, &s.trial)
		previous := chi2
		if chi2 = s.evaluate(&s.trial); chi2 > previous {
			break
		}
	}
	return chi2
}

func (s *Solver) nonlinear(g *genome.Genotype) int { return len(g.States) * (1 + len(s.operators)) }

// propose sets s.step, raising the damping until the step is short enough. It returns that
// damping, and the gain in χ² that the step promises.
func (s *Solver) propose(g *genome.Genotype, damping float64) (used, gain float64) {
	step := s.step[:s.nonlinear(g)]
	for ; damping < hopeless; damping *= 4 {
		if !s.factorizeNormal(g, damping) {
			continue
		}
		for j := range step {
			step[j] = s.gradient(g, j)
		}
		simd.Solve(s.damped, s.normalStride, step)
		gain = simd.Dot(step, step)
		simd.SolveTransposed(s.damped, s.normalStride, step)
		longest := 0.0
		for _, change := range step {
			longest = max(longest, math.Abs(change))
		}
		if longest <= longestStep {
			return damping, gain + damping*simd.Dot(step, step)
		}
		damping *= max(1, longest/longestStep/4)
	}
	return damping, math.NaN()
}

// gradient is 0 for an energy that presses against a bound.
func (s *Solver) gradient(g *genome.Genotype, parameter int) float64 {
	pull := s.normal[(parameter+1)*s.normalStride]
	if parameter < len(g.States) {
		if energy := g.States[parameter].Energy; energy == s.space.MaxEnergy && pull > 0 || energy == s.space.MinEnergy && pull < 0 {
			return 0
		}
	}
	return pull
}

// factorizeNormal leaves the Cholesky factor of JᵀJ + damping in s.damped.
func (s *Solver) factorizeNormal(g *genome.Genotype, damping float64) bool {
	n, stride := s.nonlinear(g), s.normalStride
	for j := range n {
		copy(s.damped[j*stride:], s.normal[(j+1)*stride+1:][:j+1])
		s.damped[j*stride+j] += damping
		if j < len(g.States) && s.gradient(g, j) != s.normal[(j+1)*stride] {
			s.damped[j*stride+j] += hopeless // Held at its bound.
		}
	}
	return simd.Cholesky(s.damped, stride, n, n, collinear/100) < 0
}

func (s *Solver) applyStep(dst, g *genome.Genotype) {
	dst.CopyFrom(g)
	for m := range dst.States {
		dst.States[m].Energy = s.space.Clamp(dst.States[m].Energy * math.Exp(s.step[m]))
	}
	for r, scale := range s.overlapScales {
		for m := range dst.Rows[r] {
			dst.Rows[r][m].Amplitude += scale * s.step[len(dst.States)*(1+r)+m]
		}
	}
}

// curvatureErrors returns the energies' errors from the curvature of χ², at most the energies
// themselves.
func (s *Solver) curvatureErrors(g *genome.Genotype) []float64 {
	s.evaluate(g)
	s.linearize(g)
	solved := s.factorizeNormal(g, 1)
	errs, unit := make([]float64, len(g.States)), s.step[:s.nonlinear(g)]
	for m, state := range g.States {
		errs[m] = state.Energy
		if solved && state.Energy > s.space.MinEnergy && state.Energy < s.space.MaxEnergy {
			clear(unit)
			unit[m] = 1
			simd.Solve(s.damped, s.normalStride, unit)
			errs[m] *= min(1, math.Sqrt(simd.Dot(unit, unit)*s.setup.Goodness.Dispersion))
		}
	}
	return errs
}
