//go:build !purego

package simd

const levelNEON level = 1

var levelNames = []string{"go", "neon"}

// The tile sizes that the assembly was generated for: of a product, of dot products, and of Cholesky's rows.
const columnsNEON, stripNEON, groupNEON = 6, 3, 4

// Every arm64 processor that Go runs on has NEON.
func supportedLevel() level { return levelNEON }

func (a *panels) mul(dst []float64, dstStride, rows int, b []float64, bStride, cols int, add bool) {
	accumulate := 0
	if add {
		accumulate = 1
	}
	for done := 0; done < cols; {
		tile := nextTile(cols-done, columnsNEON)
		out := matrix(dst[done*dstStride:], dstStride, rows, tile)
		mulNEON(out, dstStride, a.values, a.stride, a.skip, a.widths, a.widthSkip, rows/Lanes, &b[done*bStride], bStride, tile, accumulate)
		done += tile
	}
}

func gramFast(dst []float64, dstStride int, a []float64, stride, rows, cols int) {
	if active == levelGo || rows <= 0 || cols <= 0 {
		gramGo(dst, dstStride, a, stride, rows, cols)
		return
	}
	_ = dst[(cols-1)*dstStride+cols-1]
	in := matrix(a, stride, rows, cols)
	for i, height := 0, firstStrip(cols, stripNEON); i < cols; i, height = i+height, stripNEON {
		crossNEON(&dst[i*dstStride], dstStride, &a[i*stride], stride, height, in, stride, i+height, rows/4)
	}
}

func crossFast(dst []float64, dstStride int, a []float64, aStride, aCols int, b []float64, bStride, bCols, rows int) {
	if active == levelGo || rows <= 0 || aCols <= 0 || bCols <= 0 {
		crossGo(dst, dstStride, a, aStride, aCols, b, bStride, bCols, rows)
		return
	}
	_, _ = dst[(aCols-1)*dstStride+bCols-1], matrix(a, aStride, rows, aCols)
	right := matrix(b, bStride, rows, bCols)
	for i := 0; i < aCols; i += stripNEON {
		crossNEON(&dst[i*dstStride], dstStride, &a[i*aStride], aStride, min(stripNEON, aCols-i), right, bStride, bCols, rows/4)
	}
}

func combineFast(dst, a []float64, stride int, weights []float64) {
	if active == levelGo || len(dst) == 0 || len(weights) == 0 {
		combineGo(dst, a, stride, weights)
		return
	}
	combineNEON(&dst[0], len(dst)/Lanes, matrix(a, stride, len(dst), len(weights)), stride, &weights[0], len(weights))
}

func dotFast(a, b []float64) float64 {
	if active == levelGo || len(a) == 0 {
		return dotGo(a, b)
	}
	return dotNEON(&a[0], &b[0], len(a))
}

func axpyFast(dst []float64, s float64, x []float64) {
	if active == levelGo || len(dst) == 0 {
		axpyGo(dst, s, x)
		return
	}
	axpyNEON(&dst[0], s, &x[0], len(dst))
}

func transposeFast(_, _ []float64, _, _ int) int { return 0 }
