package simd

import "math"

// Cholesky factorises in place the symmetric n × n matrix whose lower triangle is a[i*stride+j],
// j ≤ i. The stride is a multiple of [Lanes], and the rest of each of the n rows is scratch.
//
// Only the first pivots columns are eliminated. They then hold L, and the trailing lower triangle
// holds the Schur complement. The result is -1, or the index of the first pivot that is not above
// floor times that diagonal entry's original value; a is then unspecified.
func Cholesky(a []float64, stride, n, pivots int, floor float64) (failed int) {
	return choleskyFast(a, stride, n, pivots, floor)
}

func choleskyGo(a []float64, stride, n, pivots int, floor float64) int {
	for j := range n {
		known := a[j*stride:][:min(j, pivots)]
		original := a[j*stride+j]
		for i := j; i < n; i++ {
			row := a[i*stride:][:j+1]
			sum := row[j]
			for k, l := range known {
				sum = math.FMA(-l, row[k], sum)
			}
			row[j] = sum
		}
		if j >= pivots {
			continue
		}
		pivot := a[j*stride+j]
		if !(pivot > floor*original && pivot > 0) {
			return j
		}
		for i, inverse := j, 1/math.Sqrt(pivot); i < n; i++ {
			a[i*stride+j] *= inverse
		}
	}
	return -1
}

// Solve overwrites x with the solution of L·y = x, for L as [Cholesky] leaves it.
func Solve(l []float64, stride int, x []float64) {
	for i := range x {
		row := l[i*stride:][:i+1]
		x[i] = (x[i] - Dot(row[:i], x)) / row[i]
	}
}

// SolveTransposed overwrites x with the solution of Lᵀ·y = x.
func SolveTransposed(l []float64, stride int, x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := l[i*stride:][:i+1]
		x[i] /= row[i]
		Axpy(x[:i], -x[i], row)
	}
}
