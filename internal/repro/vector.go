package repro

import "math"

// These stand in for the functions of gonum's floats that add. Those that do one operation for each
// element, such as Scale and Sub, are exact there.

// Sum returns the sum of the values.
func Sum(values []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(values) >= 4; values = values[4:] {
		s0, s1, s2, s3 = s0+values[0], s1+values[1], s2+values[2], s3+values[3]
	}
	for _, value := range values {
		s0 += value
	}
	return (s0 + s1) + (s2 + s3)
}

// Dot returns the dot product of a and b[:len(a)].
func Dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	b = b[:len(a)]
	i := 0
	for ; i < len(a)-3; i += 4 {
		s0, s1, s2, s3 = s0+float64(a[i]*b[i]), s1+float64(a[i+1]*b[i+1]), s2+float64(a[i+2]*b[i+2]), s3+float64(a[i+3]*b[i+3])
	}
	for ; i < len(a); i++ {
		s0 += float64(a[i] * b[i])
	}
	return (s0 + s1) + (s2 + s3)
}

// Norm returns the Euclidean length, without overflow or underflow.
func Norm(values []float64) (length float64) {
	if square := Dot(values, values); square > 0x1p-900 && square < 0x1p900 {
		return math.Sqrt(square)
	}
	for _, value := range values {
		length = Hypot(length, value)
	}
	return length
}

// Distance returns the [Norm] of a - b[:len(a)].
func Distance(a, b []float64) float64 { return Norm(AddScaledTo(make([]float64, len(a)), a, -1, b)) }

// SumAbs returns the sum of the moduli.
func SumAbs(values []float64) (sum float64) {
	for _, value := range values {
		sum += math.Abs(value)
	}
	return sum
}

// MaxAbs returns the largest modulus, or NaN if there is one.
func MaxAbs(values []float64) (largest float64) {
	for _, value := range values {
		largest = max(largest, math.Abs(value))
	}
	return largest
}

// AddScaled adds scale × x[:len(dst)] to dst.
func AddScaled(dst []float64, scale float64, x []float64) { AddScaledTo(dst, dst, scale, x) }

// AddScaledTo sets dst to y + scale × x, and returns it.
func AddScaledTo(dst, y []float64, scale float64, x []float64) []float64 {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = y[i] + float64(scale*x[i])
	}
	return dst
}

// Span fills dst, of two values or more, with equal steps from first to last, and returns it.
func Span(dst []float64, first, last float64) []float64 {
	step := (last - first) / float64(len(dst)-1)
	for i := range dst {
		dst[i] = first + float64(step*float64(i))
	}
	return dst
}
