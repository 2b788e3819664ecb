package simd

import "math"

// Cholesky factorises in place the symmetric n × n matrix whose lower triangle is a[i*stride+j],
// j ≤ i. The stride is a multiple of [Lanes], and the rest of each of the n rows is scratch.
//
// Only the first pivots columns are eliminated. They then hold L, and the trailing lower triangle
// holds the Schur complement. The result is -1, or the index of the first pivot that is not above
// floor times that diagonal entry's original value; a is then unspecified.
func Cholesky(a []float64, stride, n, pivots int, floor float64) (failed int) {
	if n <= Lanes {
		return choleskySmall(a, stride, n, pivots, floor)
	}
	return choleskyFast(a, stride, n, pivots, floor)
}

// choleskySmall serves every level. At this size the cost is the wait from one pivot to the next,
// so the square root is kept out of that chain. Conversions stop the compiler from fusing.
func choleskySmall(a []float64, stride, n, pivots int, floor float64) int {
	var rows [Lanes]*[Lanes]float64
	var least, column [Lanes]float64
	for i := range rows[:n] {
		rows[i] = (*[Lanes]float64)(a[i*stride:])
		least[i] = floor * rows[i][i]
	}
	for k := range rows[:pivots] {
		pivot := rows[k][k]
		if !(pivot > least[k] && pivot > smallestNormal) {
			return k
		}
		inverse, root := 1/pivot, math.Sqrt(pivot)
		rows[k][k] = root
		for i := k + 1; i < n; i++ {
			row := rows[i]
			column[i] = row[k]
			ratio := row[k] * inverse
			row[k] = ratio * root
			for j := k + 1; j <= i; j++ {
				row[j] -= float64(ratio * column[j])
			}
		}
	}
	return -1
}

// smallestNormal has a finite inverse.
const smallestNormal = 0x1p-1022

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
