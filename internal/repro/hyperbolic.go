package repro

import "math"

const (
	// Beyond oneSided, e⁻ˣ is lost in the rounding of eˣ.
	oneSided = 20
	// Beyond hugeRoot, 1 is lost in the rounding of x².
	hugeRoot = 1 << 28
)

// halfExp returns eˣ/2 even where eˣ overflows.
func halfExp(x float64) float64 {
	root := Exp(x / 2)
	return root / 2 * root
}

// Cosh returns the hyperbolic cosine, to 1e-15.
func Cosh(x float64) float64 {
	if x = math.Abs(x); x > oneSided {
		return halfExp(x)
	}
	e := Exp(x)
	return (e + 1/e) / 2
}

// Sinh returns the hyperbolic sine, to 1e-15.
func Sinh(x float64) float64 {
	if math.Abs(x) > oneSided {
		return math.Copysign(halfExp(math.Abs(x)), x)
	}
	e := Expm1(math.Abs(x))
	return math.Copysign((e+e/(e+1))/2, x)
}

// Tanh returns the hyperbolic tangent, to 1e-15.
func Tanh(x float64) float64 {
	e := Expm1(2 * min(math.Abs(x), oneSided))
	return math.Copysign(e/(e+2), x)
}

// Asinh returns the inverse of Sinh, to 1e-15.
func Asinh(x float64) float64 {
	a := math.Abs(x)
	if a > hugeRoot {
		return math.Copysign(Log(a)+math.Ln2, x)
	}
	return math.Copysign(Log1p(a+a*a/(1+math.Sqrt(1+float64(a*a)))), x)
}

// Acosh returns the inverse of Cosh, to 1e-15.
func Acosh(x float64) float64 {
	switch {
	case x < 1:
		return math.NaN()
	case x > hugeRoot:
		return Log(x) + math.Ln2
	}
	return Log1p(x - 1 + math.Sqrt((x-1)*(x+1)))
}

// Atanh returns the inverse of Tanh, to 1e-15.
func Atanh(x float64) float64 {
	a := math.Abs(x)
	if a > 1 {
		return math.NaN()
	}
	return math.Copysign(Log1p(2*a/(1-a))/2, x)
}
