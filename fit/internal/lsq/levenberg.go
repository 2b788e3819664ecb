package lsq

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// This file is the nonlinear half of the fit. Its parameters are the logarithms of the energies,
// followed by the model's own, in units of their natural size. A change of 1
// is large for every one of them, so the damping is a multiple of the identity.

// These trade the accuracy of a minimum against steps.
const (
	// Tolerance is the expected gain in χ² below which a fit has converged: 0.03σ from the minimum.
	Tolerance = 1e-3
	// FullSteps is enough for all but a fit that creeps along a valley. It is set by judgement.
	FullSteps = 200
	// creeping is a fall in χ² that is negligible over the last half of a fit's steps: 1σ.
	creeping = 1
	// A last step may gain shortGain tolerances, if dampingMargin times what the damping held back
	// is within one. That saves a Jacobian. Both are set by judgement, and a test bounds their cost.
	shortGain, dampingMargin = 30, 10
	// A fit with a goal gives up when patience times what its next step promises would not close the
	// gap. Less patience saves steps, and loses more of the fits that creep. It is set by judgement.
	patience = 10
)

// These steer the damping. Bolder values take fewer steps, and have more of them rejected. They
// are set by judgement, near the usual ones of trust-region methods.
const (
	// A step is rated by the ratio of its gain to its promise.
	poorRatio, goodRatio = 0.25, 0.7
	// The damping falls by easing after a good step, and rises by at least braking after a poor one.
	// It rises by shortening until a step is short enough.
	easing, braking, shortening = 5, 3, 4
	// longestStep bounds the change of any one parameter, to a factor of 2 in an energy.
	longestStep  = 0.7
	leastDamping = 1e-3
	// valleyDamping is the first with tied amplitudes, where an undamped step seldom finds its way
	// back to the valley. Up to corrections steps lead back, each with stiffening times the damping.
	valleyDamping, corrections, stiffening = 1, 8, 5
)

// NoGoal is the goal of a fit that is wanted however bad it is.
const NoGoal = Hopeless

// Minimize takes Levenberg-Marquardt steps on a reduced genotype.
func (s *Solver) Minimize(g *genome.Genotype, steps int) (chi2 float64, converged bool) {
	return s.Descend(g, steps, Tolerance)
}

// Descend stops once less than enough is left to gain. A fit that runs out of steps counts as
// converged if it was only creeping by then.
func (s *Solver) Descend(g *genome.Genotype, steps int, enough float64) (chi2 float64, converged bool) {
	return s.Approach(g, steps, enough, NoGoal)
}

// Approach is Descend for a fit that is of no use unless its χ² falls below a goal.
func (s *Solver) Approach(g *genome.Genotype, steps int, enough, goal float64) (chi2 float64, converged bool) {
	chi2 = s.Evaluate(g)
	damping, moved, halfway := leastDamping, true, Hopeless
	if s.Traits.TiedTerms > 0 {
		damping = valleyDamping
	}
	for k := 0; k < steps && chi2 < Hopeless && !converged; k++ {
		if k == steps/2 {
			halfway = chi2
		}
		if moved {
			s.linearize(g)
		}
		var gain float64
		if damping, gain = s.propose(g, damping); !simd.Finite(gain) {
			return chi2, false
		}
		if converged = gain < enough; converged {
			break
		}
		length := simd.Dot(s.step[:s.nonlinear(g)], s.step)
		// The gradient that the damping leaves could gain this much more over the longest step.
		heldBack := float64(2 * damping * math.Sqrt(length) * longestStep)
		if chi2-goal > float64(patience*gain)+heldBack {
			halfway = Hopeless
			break
		}
		next := s.try(g, damping, chi2-float64(poorRatio*gain))
		ratio := (chi2 - next) / gain
		if moved = ratio > 0; moved {
			g.CopyFrom(&s.trial)
			chi2 = next
			// A short, undamped step that gains what it promised has reached the minimum.
			converged = gain < shortGain*enough && max(gain*math.Abs(1-ratio), dampingMargin*damping*length) < enough && damping < 1
		}
		switch {
		case ratio > goodRatio:
			damping = max(damping/easing, leastDamping)
		case ratio < poorRatio: // This roughly halves the step.
			damping = max(braking*damping, gain/length)
		}
	}
	if !moved && s.Model.Parameters(g) > g.Parameters() {
		s.Evaluate(g) // The amplitudes that the basis keeps are still those of the rejected step.
	}
	return chi2, chi2 < Hopeless && (converged || halfway-chi2 < creeping)
}

// try leaves g's next step in s.trial, and returns its χ².
//
// Precise early slices confine tied amplitudes to a narrow, curved valley, which any useful
// step leaves. So while χ² is above the goal, ever more damped steps lead back down to the floor.
// Variable projection does the same by itself for linear amplitudes.
func (s *Solver) try(g *genome.Genotype, damping, goal float64) float64 {
	s.applyStep(&s.trial, g)
	chi2 := s.Evaluate(&s.trial)
	if s.Traits.TiedTerms == 0 {
		return chi2
	}
	s.normal, s.spareNormal = s.spareNormal, s.normal // g's is needed again if the step fails.
	for k := 0; k < corrections && chi2 > goal && chi2 < Hopeless; k++ {
		s.linearize(&s.trial)
		used, gain := s.propose(&s.trial, damping)
		if !(gain > Tolerance) {
			break
		}
		s.applyStep(&s.trial, &s.trial)
		chi2, damping = s.Evaluate(&s.trial), stiffening*used
	}
	s.normal, s.spareNormal = s.spareNormal, s.normal
	return chi2
}

func (s *Solver) nonlinear(g *genome.Genotype) int { return len(g.States) * s.Traits.PerState }

// propose sets s.step, raising the damping until the step is short enough. It returns that
// damping, and the gain in χ² that the step promises.
func (s *Solver) propose(g *genome.Genotype, damping float64) (used, gain float64) {
	step := s.step[:s.nonlinear(g)]
	for ; damping < Hopeless; damping *= shortening {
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
			return damping, gain + float64(damping*simd.Dot(step, step))
		}
		damping *= max(1, longest/longestStep/shortening)
	}
	return damping, math.NaN()
}

// gradient is 0 for an energy that presses against a bound.
func (s *Solver) gradient(g *genome.Genotype, parameter int) float64 {
	pull := s.normal[(parameter+1)*s.normalStride]
	if parameter < len(g.States) {
		if energy := g.States[parameter].Energy; energy == s.Space.MaxEnergy && pull > 0 || energy == s.Space.MinEnergy && pull < 0 {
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
			s.damped[j*stride+j] += Hopeless // Held at its bound.
		}
	}
	return simd.Cholesky(s.damped, stride, n, n, Collinear/100) < 0
}

func (s *Solver) applyStep(dst, g *genome.Genotype) {
	dst.CopyFrom(g)
	for m := range dst.States {
		dst.States[m].Energy = s.Space.Clamp(dst.States[m].Energy * repro.Exp(s.step[m]))
	}
	s.Basis.Move(dst, s.step[len(dst.States):])
}

// CurvatureErrors returns the energies' errors from the curvature of χ², at most the energies
// themselves.
func (s *Solver) CurvatureErrors(g *genome.Genotype) []float64 {
	s.Evaluate(g)
	s.linearize(g)
	solved := s.factorizeNormal(g, 1)
	errs, unit := make([]float64, len(g.States)), s.step[:s.nonlinear(g)]
	for m, state := range g.States {
		errs[m] = state.Energy
		if solved && state.Energy > s.Space.MinEnergy && state.Energy < s.Space.MaxEnergy {
			clear(unit)
			unit[m] = 1
			simd.Solve(s.damped, s.normalStride, unit)
			errs[m] *= min(1, math.Sqrt(simd.Dot(unit, unit)*s.Choices.Goodness.Dispersion))
		}
	}
	return errs
}
