package repro

import "math"

// Log returns the natural logarithm, to 4e-16.
func Log(x float64) float64 {
	const smallestNormal, rootHalfBits = 0x1p-1022, 0x3fe6a09e667f3bcd
	shift := 0
	if !(x >= smallestNormal && x <= math.MaxFloat64) {
		switch {
		case x == 0:
			return math.Inf(-1)
		case x < 0:
			return math.NaN()
		case !(x < smallestNormal):
			return x
		}
		x, shift = x*0x1p54, 54
	}
	// x = 2^power × (1 + f), with 1 + f between √½ and √2.
	bits := math.Float64bits(x)
	power := int64(bits-rootHalfBits) >> 52
	f, k := math.Float64frombits(bits-uint64(power)<<52)-1, float64(int(power)-shift)
	// ln(1 + f) = 2·atanh s = 2s + s·tail, and 2s = f - s·f.
	s := f / (2 + f)
	z := s * s
	z2 := z * z
	z4 := z2 * z2
	tail := float64(z * (2.0/3 + float64(z*(2.0/5)) + float64(z2*(2.0/7+float64(z*(2.0/9)))) + float64(z4*(2.0/11+float64(z*(2.0/13))+float64(z2*(2.0/15+float64(z*(2.0/17))))+float64(z4*(2.0/19))))))
	return float64(k*ln2High) + (f - (float64(s*(f-tail)) - float64(k*ln2Low)))
}

// Log1p returns ln(1 + x), to 1e-15.
func Log1p(x float64) float64 {
	sum := 1 + x
	if sum == 1 || math.IsInf(x, 1) {
		return x
	}
	return Log(sum) * (x / (sum - 1)) // The ratio undoes the rounding of the sum.
}

// Log10 returns the decimal logarithm, to 1e-15. It is exact at powers of ten, so its floor is safe.
func Log10(x float64) float64 {
	decades := Log(x) * math.Log10E
	if whole := math.Round(decades); math.Abs(whole) < 308 && x == math.Pow10(int(whole)) {
		return whole
	}
	return decades
}
