package repro

import "math"

const (
	// ln2High has 32 bits, so its product with an exponent is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder leaves the nearest whole number in a float's low bits.
	rounder = 3 << 51
)

// Exp returns eˣ, to 4e-16.
func Exp(x float64) float64 {
	const normalRange, overflow, underflow = 700, 710, -746
	switch {
	case math.Abs(x) < normalRange:
		fraction, power := splitExp(x)
		return math.Float64frombits(math.Float64bits(fraction) + uint64(power)<<52)
	case x > overflow:
		return math.Inf(1)
	case x < underflow:
		return 0
	case math.IsNaN(x):
		return x
	}
	return math.Ldexp(splitExp(x))
}

// splitExp returns eˣ as fraction × 2^power, from x = (64·power + j)·ln2/64 + r.
func splitExp(x float64) (fraction float64, power int) {
	rounded := float64(x*(64*math.Log2E)) + rounder
	steps, k := int(int32(math.Float64bits(rounded))), rounded-rounder
	r := x - float64(k*(ln2High/64)) - float64(k*(ln2Low/64))
	r2, root := r*r, rootsOfTwo[steps&63]
	excess := r + float64(r2*(0.5+float64(r*(1.0/6)))) + float64(r2*r2*(1.0/24+float64(r*(1.0/120))))
	return root + float64(root*excess), steps >> 6
}

// expm1Series holds 1/n! from n = 2 on.
var expm1Series = []float64{
	1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800,
	1.0 / 479001600, 1.0 / 6227020800,
}

// Expm1 returns eˣ - 1, to 1e-15.
func Expm1(x float64) float64 {
	switch {
	case x == 0:
		return x
	case math.Abs(x) < 0.35:
		return x + float64(x*x*polynomial(expm1Series, x))
	}
	return Exp(x) - 1
}

// polynomial takes its coefficients from the constant up.
func polynomial(coefficients []float64, x float64) (sum float64) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = float64(sum*x) + coefficients[i]
	}
	return sum
}

// Pow returns xʸ, to 4e-16 × (1 + |y| + |y·ln x|).
func Pow(x, y float64) float64 {
	const mostFactors = 64
	whole := y == math.Trunc(y)
	switch {
	case y == 0 || x == 1:
		return 1
	case x == 0 || x-x != 0 || y-y != 0:
		return math.Pow(x, y) //nolint:forbidigo // It is zero, one, infinity or NaN.
	case whole && math.Abs(y) <= mostFactors:
		if y < 0 {
			x = 1 / x
		}
		product := 1.0
		for n := int(math.Abs(y)); n > 0; n, x = n>>1, x*x {
			if n&1 == 1 {
				product *= x
			}
		}
		return product
	case y == 0.5:
		return math.Sqrt(x)
	case x < 0 && whole:
		return Pow(-x, y) * Pow(-1, math.Mod(y, 2))
	}
	return Exp(y * Log(x))
}

// Hypot returns √(x² + y²) without overflow or underflow, to 4e-16.
func Hypot(x, y float64) float64 {
	x, y = math.Abs(x), math.Abs(y)
	if x < y {
		x, y = y, x
	}
	switch {
	case x > math.MaxFloat64 || y > math.MaxFloat64:
		return math.Inf(1)
	case y == 0:
		return x
	}
	ratio := y / x
	return x * math.Sqrt(1+float64(ratio*ratio))
}
