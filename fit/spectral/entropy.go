package spectral

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	maxNewtonSteps = 100
	maxHalvings    = 50
	maxStages      = 200
)

// stage is the spectrum that minimises misfit/2 - α·entropy for one α.
type stage struct {
	alpha   float64
	weights []float64
	// excess is the misfit above the floor, and cost is that less 2α·entropy.
	excess, cost float64
	// evidence is the logarithm of the data's probability given α, in the Gaussian approximation.
	evidence float64
}

// entropySolver maximises entropy by Newton's method on the dual problem. The solution is
// weights = model·exp(rowsᵀ·λ), where λ minimises the convex Σ weights - target·λ + α|λ|²/2.
// That has as many unknowns as the kernel has rows, which is about a dozen.
type entropySolver struct {
	*Problem
	target []float64
	floor  float64
	model  []float64

	lambda, gradient, step []float64
	residual               []float64 // rows·weights - target
	exponents, weights     []float64 // exponents is log(weights)
	shift, trial, weighted []float64
	hessian                []float64
}

func (p *Problem) newEntropySolver(target []float64, floor float64) *entropySolver {
	short := func() []float64 { return make([]float64, p.rank) }
	long := func() []float64 { return make([]float64, p.stride) }
	return &entropySolver{
		Problem: p, target: target, floor: floor,
		lambda: short(), gradient: short(), step: short(), residual: short(),
		exponents: long(), weights: long(), shift: long(), trial: long(),
		weighted: make([]float64, len(p.rows)), hessian: make([]float64, p.rank*simd.Pad(p.rank)),
	}
}

// path lowers α from where the model prevails, each stage starting from the last. It strides while
// the fit is hopeless, and yields the stages from there on, whose α differ by the given ratio.
func (e *entropySolver) path(model []float64, ratio float64) iter.Seq[stage] {
	return func(yield func(stage) bool) {
		alpha := e.restart(model)
		for left := maxStages; left > 0; left-- {
			e.solve(alpha)
			excess := max(0, simd.Dot(e.residual, e.residual)-e.floor)
			cost := excess + float64(2*alpha*e.divergence())
			// The cost falls no faster than α, so this stride cannot jump over the good fits.
			stride := min(cost/(10*float64(e.rank+e.setup.Dof)), 30)
			if stride > ratio && left > 1 {
				alpha /= stride
				continue
			}
			if !yield(stage{alpha, e.spectrum(), excess, cost, float64(-cost/2) - e.occam(alpha)}) || !finite(cost) {
				return
			}
			alpha /= ratio
		}
	}
}

// spectrum returns the weights. A signed spectrum is the difference of two positive ones, each with
// an entropy of its own.
func (e *entropySolver) spectrum() []float64 {
	weights := slices.Clone(e.weights[:len(e.omega)])
	if e.settings.Signed {
		floats.Sub(weights, e.weights[len(e.omega):e.parts])
	}
	return weights
}

// restart goes back to the model, and returns an α at which the data barely move it.
func (e *entropySolver) restart(model []float64) (alpha float64) {
	if e.settings.Signed {
		model = slices.Concat(model, model)
	}
	e.model = model
	clear(e.lambda)
	copy(e.weights, model)
	for j, weight := range model {
		e.exponents[j] = repro.Log(weight)
	}
	e.curvature(0)
	for k := range e.rank {
		alpha += e.hessian[k*simd.Pad(e.rank)+k]
	}
	return alpha
}

// solve stops on the gradient, which is in standard errors. Newton's decrement can be tiny while
// the best-measured directions are still far off.
func (e *entropySolver) solve(alpha float64) {
	for steps := 0; ; steps++ {
		simd.Cross(e.residual, 1, e.rows, e.stride, e.rank, e.weights, e.stride, 1, e.stride)
		floats.Sub(e.residual, e.target)
		repro.AddScaledTo(e.gradient, e.residual, alpha, e.lambda)
		excess := max(0, simd.Dot(e.residual, e.residual)-e.floor)
		if simd.Dot(e.gradient, e.gradient) < float64(1e-4*(1+excess))+float64(1e-2*max(0, excess-100)) || steps == maxNewtonSteps || !e.factorise(alpha) {
			return
		}
		floats.ScaleTo(e.step, -1, e.gradient)
		simd.Solve(e.hessian, simd.Pad(e.rank), e.step)
		simd.SolveTransposed(e.hessian, simd.Pad(e.rank), e.step)
		if !e.advance(alpha) {
			return
		}
	}
}

// curvature sets the Hessian to rows·diag(weights)·rowsᵀ + α.
func (e *entropySolver) curvature(alpha float64) {
	for j, weight := range e.weights {
		e.trial[j] = math.Sqrt(weight)
	}
	for k := range e.rank {
		simd.Multiply(e.weighted[k*e.stride:(k+1)*e.stride], e.rows[k*e.stride:], e.trial)
	}
	simd.Gram(e.hessian, simd.Pad(e.rank), e.weighted, e.stride, e.stride, e.rank)
	for k := range e.rank {
		e.hessian[k*simd.Pad(e.rank)+k] += alpha
	}
}

// factorise damps the Hessian as little as rounding allows.
func (e *entropySolver) factorise(alpha float64) bool {
	stride := simd.Pad(e.rank)
	for damping := 1e-15; damping < 1; damping *= 30 {
		e.curvature(alpha)
		for k := range e.rank {
			e.hessian[k*stride+k] *= 1 + damping
		}
		if simd.Cholesky(e.hessian, stride, e.rank, e.rank, 0) < 0 {
			return true
		}
	}
	return false
}

// advance halves the step until the dual objective falls, and reports whether it did.
func (e *entropySolver) advance(alpha float64) bool {
	clear(e.shift)
	simd.Combine(e.shift, e.rows, e.stride, e.step)
	slope, square := simd.Dot(e.gradient, e.step), simd.Dot(e.step, e.step)
	length := 1.0
	for range maxHalvings {
		if e.bend(length)+float64(alpha*length*length*square/2) <= -0.9*length*slope {
			simd.Axpy(e.lambda, length, e.step)
			simd.Axpy(e.exponents, length, e.shift)
			e.weights, e.trial = e.trial, e.weights
			return true
		}
		length /= 2
	}
	return false
}

// bend sets the trial weights, and returns how far their sum exceeds its tangent. That is summed
// term by term, because it can be 1e-20 of the sum itself.
func (e *entropySolver) bend(length float64) (bend float64) {
	copy(e.trial, e.exponents)
	simd.Axpy(e.trial, length, e.shift)
	simd.Exp(e.trial)
	clear(e.trial[e.parts:])
	for j, weight := range e.weights[:e.parts] {
		shift := float64(length * e.shift[j])
		if math.Abs(shift) < 1e-3 {
			bend += float64(weight * shift * shift / 2)
		} else {
			bend += e.trial[j] - float64(weight*(1+shift))
		}
	}
	return bend
}

// divergence is minus the entropy of the weights relative to the model.
func (e *entropySolver) divergence() float64 {
	logTerm := simd.Dot(e.lambda, e.residual) + simd.Dot(e.lambda, e.target)
	return max(0, logTerm-repro.Sum(e.weights)+repro.Sum(e.model))
}

// occam is the logarithm of the factor by which the data shrink the volume of likely spectra.
func (e *entropySolver) occam(alpha float64) (occam float64) {
	if !e.factorise(alpha) {
		return math.MaxFloat32
	}
	for k := range e.rank {
		occam += repro.Log(e.hessian[k*simd.Pad(e.rank)+k] / math.Sqrt(alpha))
	}
	return occam
}
