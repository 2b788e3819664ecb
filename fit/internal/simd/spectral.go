package simd

import "math"

// Multiply sets dst[i] to a[i] × b[i]. The length of dst is a multiple of [Lanes].
func Multiply(dst, a, b []float64) { multiplyFast(dst, a[:len(dst)], b[:len(dst)]) }

func multiplyGo(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Differential makes a trial of differential evolution whose genes may not be negative: dst[i] is
// |base[i] + weight × (plus[i] - minus[i])| where dice[i] < limit, and parent[i] elsewhere. The
// length of dst is a multiple of [Lanes].
func Differential(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	n := len(dst)
	differentialFast(dst, parent[:n], base[:n], plus[:n], minus[:n], weight, dice[:n], limit)
}

func differentialGo(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	for i := range dst {
		gene := parent[i]
		if int(dice[i]) < limit {
			gene = math.Abs(math.FMA(weight, plus[i]-minus[i], base[i]))
		}
		dst[i] = gene
	}
}

// ExpLimit bounds the arguments of [Exp], so that its results and their squares are normal numbers.
const ExpLimit = 300

// expConstants lists the limits, 1/ln 2, a number whose addition rounds to a whole one, -ln 2 in two
// parts, and the Taylor coefficients from the highest down.
var expConstants = [...]float64{
	-ExpLimit, ExpLimit, math.Log2E, 3 << 51, -math.Ln2, -2.3190468138462996e-17,
	1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1,
}

// Exp replaces each value, clamped to ±ExpLimit, by its exponential, to 1e-15. None may be NaN, and
// their number is a multiple of [Lanes].
func Exp(values []float64) { expFast(values) }

func expGo(values []float64) {
	c := &expConstants
	for i, x := range values {
		x = min(max(x, c[0]), c[1])
		rounded := math.FMA(x, c[2], c[3]) // its low bits hold the power of two
		power := rounded - c[3]
		x = math.FMA(power, c[5], math.FMA(power, c[4], x))
		sum := c[6]
		for _, coefficient := range c[7:] {
			sum = math.FMA(sum, x, coefficient)
		}
		values[i] = math.Float64frombits(math.Float64bits(sum) + math.Float64bits(rounded)<<52)
	}
}
