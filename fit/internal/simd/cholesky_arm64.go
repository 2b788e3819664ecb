//go:build !purego

package simd

import "math"

// choleskyFast works on the transpose, in the scratch above the diagonal. There column j of L is a
// row, and a combination of the rows above it. A group of rows shares one pass over the finished ones.
func choleskyFast(a []float64, stride, n, pivots int, floor float64) int {
	if active == levelGo || n <= 0 || pivots <= 0 {
		return choleskyGo(a, stride, n, pivots, floor)
	}
	matrix(a, stride, Pad(n), n)
	for i := range n {
		for j, entry := range a[i*stride:][:i] {
			a[j*stride+i] = entry
		}
		clear(a[i*stride:][n:Pad(n)]) // Subnormal scratch would be slow.
	}
	for first := 0; first < n; first += groupNEON {
		// Whole panels start left of the diagonal. What they leave there is never read.
		rows, from := min(groupNEON, n-first), first&^(Lanes-1)
		panels := (Pad(n) - from) / Lanes
		var least [groupNEON]float64
		for k := range rows {
			least[k] = floor * a[(first+k)*(stride+1)]
		}
		eliminateNEON(&a[first*stride+from], rows, &a[from], min(first, pivots), &a[first], stride, panels)
		for j := first; j < first+rows; j++ {
			if within := min(j, pivots) - first; within > 0 {
				eliminateNEON(&a[j*stride+from], 1, &a[first*stride+from], within, &a[first*stride+j], stride, panels)
			}
			if j < pivots && !divideByRoot(a[j*stride:][j:n], least[j-first]) {
				return j
			}
		}
	}
	for i := range n {
		for j := range i {
			a[i*stride+j] = a[j*stride+i]
		}
	}
	return -1
}

// divideByRoot divides a row by the root of its first entry, unless that is too small.
func divideByRoot(row []float64, least float64) bool {
	if !(row[0] > least && row[0] > 0) {
		return false
	}
	inverse := 1 / math.Sqrt(row[0])
	for i := range row {
		row[i] *= inverse
	}
	return true
}
