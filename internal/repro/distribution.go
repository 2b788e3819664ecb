package repro

import "math"

// ChiSquared is the χ² distribution with so many degrees of freedom. Its methods are good to
// 1e-13 × (1 + that number).
type ChiSquared float64

// CDF returns the chance of a value below x.
func (dof ChiSquared) CDF(x float64) float64 {
	below, _ := incompleteGamma(float64(dof/2), float64(x/2))
	return below
}

// Survival returns the chance of a value above x.
func (dof ChiSquared) Survival(x float64) float64 {
	_, above := incompleteGamma(float64(dof/2), float64(x/2))
	return above
}

// Quantile inverts CDF, for 0 < p < 1.
func (dof ChiSquared) Quantile(p float64) float64 { return invertTail(dof.Survival, 1-p, float64(dof)) }

// NormalDensity returns the density at x of a normal distribution.
func NormalDensity(x, mean, width float64) float64 {
	pull := (x - mean) / width
	return Exp(-pull*pull/2) / (width * (math.Sqrt2 * math.SqrtPi))
}

// NormalBeyond returns the value that a unit normal deviate exceeds with a chance of tail ≤ ½, to 1e-13.
func NormalBeyond(tail float64) float64 {
	return invertTail(func(x float64) float64 { return ChiSquared(1).Survival(x*x) / 2 }, tail, 2)
}

// Student is Student's t distribution with so many degrees of freedom. Its methods are good to
// 1e-13 × (1 + that number).
type Student float64

// Survival returns the chance of a value above t ≥ 0.
func (dof Student) Survival(t float64) float64 {
	nu, square := float64(dof), float64(t*t)
	return incompleteBeta(nu/2, 0.5, nu/(nu+square), square/(nu+square)) / 2
}

// Beyond inverts Survival, for tail ≤ ½.
func (dof Student) Beyond(tail float64) float64 { return invertTail(dof.Survival, tail, 2) }

// invertTail returns the x ≥ 0 at which a falling function is tail. It doubles the guess until
// that lies beyond, and closes in by the Illinois method on the logarithm, which is nearly straight.
func invertTail(survival func(float64) float64, tail, guess float64) float64 {
	const mostSteps = 100
	if !(tail > 0) {
		return math.Inf(1)
	}
	excess := func(x float64) float64 { return Log(max(survival(x), math.SmallestNonzeroFloat64) / tail) }
	kept, atKept := 0.0, excess(0)
	if atKept <= 0 {
		return 0
	}
	x, atX := guess, excess(guess)
	for ; atX > 0; atX = excess(x) {
		kept, atKept, x = x, atX, 2*x
	}
	for step := 0; step < mostSteps && atX != 0 && math.Abs(x-kept) > 1e-14*x; step++ {
		next := x - atX*(x-kept)/(atX-atKept)
		atNext := excess(next)
		if (atNext > 0) == (atX > 0) {
			atKept /= 2
		} else {
			kept, atKept = x, atX
		}
		x, atX = next, atNext
	}
	return x
}
