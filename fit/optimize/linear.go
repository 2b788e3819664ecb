package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/evofit/evofit/internal/repro"
)

// Linear solves A·x = B for a symmetric positive definite A, by conjugate gradients or steepest
// descent on xᵀAx/2 - Bᵀx. A state's Best is the latest x, and its Cost the residual's length.
type Linear struct {
	// Multiply stores A·x in dst. The matrix itself is never needed.
	Multiply func(dst, x []float64)
	B        []float64
	// Start is the first guess. Nil means 0.
	Start []float64
	// Steepest follows the gradient itself instead of conjugate directions.
	Steepest bool
	// Tolerance is the residual's length at convergence, relative to B's. 0 means 1e-10.
	Tolerance float64
}

// Step runs one line search.
func (l Linear) Step(s *State[[]float64]) error {
	n := len(l.B)
	if err := errors.Join(inRange("Tolerance", l.Tolerance, 0, 1), require(l.Multiply != nil, "the problem has no Multiply"),
		require(n > 0 && (l.Start == nil || len(l.Start) == n), "B and Start have %d and %d elements; give one for each row", n, len(l.Start)),
	); err != nil {
		return err
	}
	if s.Steps != 0 && len(s.Best) != n {
		return errForeignState
	}
	_, first, err := s.begin(0, 3*n)
	if err != nil {
		return err
	}
	residual, direction, product := s.Memory[:n], s.Memory[n:2*n], s.Memory[2*n:]
	if first {
		s.Best = make([]float64, n)
		copy(s.Best, l.Start)
		l.Multiply(product, s.Best)
		s.Evaluations++
		copy(direction, floats.SubTo(residual, l.B, product))
	}
	if before := repro.Dot(residual, residual); before != 0 {
		l.Multiply(product, direction)
		s.Evaluations++
		curvature := repro.Dot(direction, product)
		if !(curvature > 0) || math.IsInf(curvature, 0) {
			return fmt.Errorf("optimize: dᵀAd is %g along a search direction; the matrix must be finite and positive definite", curvature)
		}
		repro.AddScaled(s.Best, before/curvature, direction)
		repro.AddScaled(residual, -before/curvature, product)
		kept := repro.Dot(residual, residual) / before
		if l.Steepest {
			kept = 0
		}
		repro.AddScaledTo(direction, residual, kept, direction)
	}
	s.Cost = repro.Norm(residual)
	s.Converged = s.Cost <= cmp.Or(l.Tolerance, 1e-10)*repro.Norm(l.B)
	return nil
}

// LogDet estimates ln det M, and its standard error, for a symmetric positive definite n×n matrix
// that is known only by multiply, which stores M·x in dst. The error falls as 1/√probes.
//
// It evaluates ∫₀¹ tr[(M-1)/(1+λ(M-1))] dλ, with random ±1 probes for the trace and [Linear] for
// the inverse. The quadrature adds no error that matters up to a condition number of 1e4.
func LogDet(ctx context.Context, multiply func(dst, x []float64), n, probes int, seed uint64) (value, stdErr float64, err error) {
	if err := errors.Join(require(multiply != nil, "multiply is nil"),
		inRange("n", float64(n), 1, math.MaxInt), inRange("probes", float64(probes), 2, math.MaxInt32)); err != nil {
		return 0, 0, err
	}
	estimates, probe := make([]float64, probes), make([]float64, n)
	for k := range estimates {
		rng := stream(seed, k+1)
		for i := range probe {
			probe[i] = float64(2*rng.IntN(2) - 1)
		}
		if estimates[k], err = logForm(ctx, multiply, probe); err != nil {
			return 0, 0, err
		}
	}
	return repro.Mean(estimates), repro.StdDev(estimates) / math.Sqrt(float64(probes)), nil
}

// logForm returns rᵀ·ln(M)·r.
func logForm(ctx context.Context, multiply func(dst, x []float64), r []float64) (float64, error) {
	const nodes = 32
	// The integrand is smooth for eigenvalues near 1, so M is divided by its mean eigenvalue.
	norm, excess := repro.Dot(r, r), make([]float64, len(r))
	multiply(excess, r)
	scale := repro.Dot(r, excess) / norm
	if !(scale > 0) {
		return 0, fmt.Errorf("optimize: rᵀMr is %g for a probe; the matrix must be positive definite", scale*norm)
	}
	floats.Scale(1/scale, excess)
	floats.Sub(excess, r)

	var angles, weights [nodes]float64
	quad.Legendre{}.FixedLocations(angles[:], weights[:], 0, math.Pi)
	sum, guess := norm*repro.Log(scale), slices.Clone(r)
	for k, angle := range angles {
		// λ = (1 - cos θ)/2 crowds the nodes at both ends, where extreme eigenvalues put their poles.
		lambda := (1 - repro.Cos(angle)) / 2
		shifted := func(dst, x []float64) {
			multiply(dst, x)
			floats.Scale(lambda/scale, dst)
			repro.AddScaled(dst, 1-lambda, x)
		}
		var s State[[]float64]
		if err := Minimize(ctx, Linear{Multiply: shifted, B: r, Start: guess}, &s, Stop{Steps: 100 * len(r)}); err != nil {
			return 0, err
		}
		if !s.Converged {
			return 0, fmt.Errorf("optimize: conjugate gradients did not converge in %d steps; the matrix must be symmetric and well conditioned", s.Steps)
		}
		sum += float64(weights[k] * repro.Sin(angle) / 2 * repro.Dot(excess, s.Best))
		guess = s.Best
	}
	return sum, nil
}
