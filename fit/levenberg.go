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
		ratio := (chi2 - next) / gain
		if stale = ratio > 0; stale {
			g.CopyFrom(&s.trial)
			chi2 = next
		}
		switch step := s.step[:s.nonlinear(g)]; {
		case ratio > 0.7:
			damping = max(damping/5, leastDamping)
		case ratio < 0.25: // This roughly halves the step.
			damping = max(3*damping, gain/simd.Dot(step, step))
		}
	}
	return chi2, false
}

func (s *Solver) nonlinear(g *genome.Genotype) int { return len(g.States) * (1 + len(s.operators)) }

// linearize fills s.normal for the genotype evaluated last. Its first column is the gradient Jᵀr,
// and the rest is JᵀJ, with Kaufman's Jacobian: the slopes less what the amplitudes can absorb.
func (s *Solver) linearize(g *genome.Genotype) {
	n := s.nonlinear(g)
	s.normalStride = simd.Pad(n + 1)
	normal := s.normal[:(n+1)*s.normalStride]
	clear(normal)
	for k := range s.work {
		w := &s.work[k]
		residual, stride := len(w.linear), w.stride()
		clear(w.from(residual + 1)[:n*stride])
		for member := range w.members {
			s.addSlopes(w, member, g)
		}
		w.trim(residual+1, n)
		for j := range n {
			w.project(w.from(residual + 1 + j))
		}
		clear(s.partial[:len(normal)])
		simd.Gram(s.partial, s.normalStride, w.from(residual), stride, stride, n+1)
		simd.Axpy(normal, 1, s.partial)
	}
	s.addPriorSlopes(g)
}

// addSlopes adds one series' share to the block's Jacobian.
func (s *Solver) addSlopes(w *blockWork, member int, g *genome.Genotype) {
	i := w.members[member]
	c, states, first, stride := s.series[i], len(g.States), len(w.linear)+1, w.stride()
	n, terms := len(c.times), s.termsOf(g, i)
	lowest, highest := states, 0
	clear(s.columns[:n*states])
	for _, term := range terms {
		m := int(term.Index)
		lowest, highest = min(lowest, m), max(highest, m)
		s.slope(s.columns[m*n:][:n], &s.lags[i], g, m, term.Amplitude)
	}
	w.weights[member].MulAdd(w.from(first+lowest), stride, stride, s.columns[lowest*n:], n, highest-lowest+1)
	if !s.factorised() {
		return
	}
	for _, pair := range [2][2]int{{c.row, c.col}, {c.col, c.row}} {
		operator, partner := pair[0], pair[1]
		clear(s.columns[:n*states])
		for m, term := range g.Rows[partner] {
			simd.Axpy(s.columns[m*n:][:n], term.Amplitude*s.overlapScales[operator], s.shapes[i][m*n:])
		}
		w.weights[member].MulAdd(w.from(first+states*(1+operator)), stride, stride, s.columns, n, states)
	}
}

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
