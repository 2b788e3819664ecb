//go:build !(amd64 || arm64) || purego

package simd

var levelNames = []string{"go"}

func supportedLevel() level { return levelGo }

func (a *Packed) mulFast(dst []float64, dstStride, rows int, b []float64, bStride, cols int, add bool) {
	a.mulGo(dst, dstStride, rows, b, bStride, cols, add)
}

func productFast(dst []float64, dstStride int, a []float64, aStride, rows, inner int, b []float64, bStride, cols int, add bool) {
	productGo(dst, dstStride, a, aStride, rows, inner, b, bStride, cols, add)
}

func gramFast(dst []float64, dstStride int, a []float64, stride, rows, cols int) {
	gramGo(dst, dstStride, a, stride, rows, cols)
}

func crossFast(dst []float64, dstStride int, a []float64, aStride, aCols int, b []float64, bStride, bCols, rows int) {
	crossGo(dst, dstStride, a, aStride, aCols, b, bStride, bCols, rows)
}

func combineFast(dst, a []float64, stride int, weights []float64) { combineGo(dst, a, stride, weights) }

func dotFast(a, b []float64) float64 { return dotGo(a, b) }

func axpyFast(dst []float64, s float64, x []float64) { axpyGo(dst, s, x) }

func choleskyFast(a []float64, stride, n, pivots int, floor float64) int {
	return choleskyGo(a, stride, n, pivots, floor)
}

func transposeFast(_, _ []float64, _, _ int) int { return 0 }
