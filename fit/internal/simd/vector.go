package simd

import "math"

// Combine adds Σ weights[j] × column j of a to dst, whose length is a multiple of [Lanes].
func Combine(dst, a []float64, stride int, weights []float64) { combineFast(dst, a, stride, weights) }

func combineGo(dst, a []float64, stride int, weights []float64) {
	if len(weights) == 0 {
		return
	}
	for row := 0; row < len(dst); row += Lanes {
		combinePanel((*[Lanes]float64)(dst[row:]), a[row:], stride, weights)
	}
}

// Dot returns the dot product of a, of any length, and b[:len(a)].
func Dot(a, b []float64) float64 { return dotFast(a, b[:len(a)]) }

func dotGo(a, b []float64) float64 {
	whole := len(a) &^ (Lanes - 1)
	var s [Lanes]float64
	for i := range whole {
		s[i%Lanes] = math.FMA(a[i], b[i], s[i%Lanes])
	}
	sum := ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]))
	for i := whole; i < len(a); i++ {
		sum = math.FMA(a[i], b[i], sum)
	}
	return sum
}

// Axpy adds s × x[:len(dst)] to dst, of any length.
func Axpy(dst []float64, s float64, x []float64) { axpyFast(dst, s, x[:len(dst)]) }

func axpyGo(dst []float64, s float64, x []float64) {
	for i, value := range x {
		dst[i] = math.FMA(s, value, dst[i])
	}
}
