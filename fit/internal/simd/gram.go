package simd

import "math"

// Gram sets dst[i*dstStride+j] to the dot product of a's columns i and j, for j ≤ i < cols.
// It may overwrite the rest of that cols × cols square.
func Gram(dst []float64, dstStride int, a []float64, stride, rows, cols int) {
	gramFast(dst, dstStride, a, stride, rows, cols)
}

func gramGo(dst []float64, dstStride int, a []float64, stride, rows, cols int) {
	for i := range cols {
		crossGo(dst[i*dstStride:], dstStride, a[i*stride:], stride, 1, a, stride, i+1, rows)
	}
}

// Cross sets dst[i*dstStride+j] to the dot product of a's column i and b's column j.
func Cross(dst []float64, dstStride int, a []float64, aStride, aCols int, b []float64, bStride, bCols, rows int) {
	crossFast(dst, dstStride, a, aStride, aCols, b, bStride, bCols, rows)
}

func crossGo(dst []float64, dstStride int, a []float64, aStride, aCols int, b []float64, bStride, bCols, rows int) {
	for i := range aCols {
		for j := range bCols {
			dst[i*dstStride+j] = columnDot(a[i*aStride:][:rows], b[j*bStride:][:rows])
		}
	}
}

// columnDot keeps four partial sums, not eight: columns are short, so adding up the partial sums
// is a large part of the cost.
func columnDot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = math.FMA(a[0], b[0], s0), math.FMA(a[1], b[1], s1), math.FMA(a[2], b[2], s2), math.FMA(a[3], b[3], s3)
	}
	return (s0 + s1) + (s2 + s3)
}
