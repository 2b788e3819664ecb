//go:build !purego

package simd

import "golang.org/x/sys/cpu"

const levelAVX2, levelAVX512 level = 1, 2

var levelNames = []string{"go", "avx2", "avx512"}

// The tile sizes that the assembly was generated for.
const (
	columnsAVX2, columnsAVX512 = 6, 12 // of a product
	stripAVX2, stripAVX512     = 3, 6  // of dot products
)

func supportedLevel() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return levelGo
	case cpu.X86.HasAVX512F:
		return levelAVX512
	}
	return levelAVX2
}

func (a *panels) mul(dst []float64, dstStride, rows int, b []float64, bStride, cols int, add bool) {
	most, accumulate := columnsAVX2, 0
	if active == levelAVX512 {
		most = columnsAVX512
	}
	if add {
		accumulate = 1
	}
	for done := 0; done < cols; {
		tile := nextTile(cols-done, most)
		out, in := matrix(dst[done*dstStride:], dstStride, rows, tile), &b[done*bStride]
		if active == levelAVX512 {
			mulAVX512(out, dstStride, a.values, a.stride, a.skip, a.widths, a.widthSkip, rows/Lanes, in, bStride, tile, accumulate)
		} else {
			mulAVX2(out, dstStride, a.values, a.stride, a.skip, a.widths, a.widthSkip, rows/Lanes, in, bStride, tile, accumulate)
		}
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
	if active == levelAVX512 {
		height := firstStrip(cols, stripAVX512)
		crossAVX512(&dst[0], dstStride, in, stride, cols, in, stride, height, rows/4, height, stripAVX512)
	} else {
		height := firstStrip(cols, stripAVX2)
		crossAVX2(&dst[0], dstStride, in, stride, cols, in, stride, height, rows/4, height, stripAVX2)
	}
}

func crossFast(dst []float64, dstStride int, a []float64, aStride, aCols int, b []float64, bStride, bCols, rows int) {
	if active == levelGo || rows <= 0 || aCols <= 0 || bCols <= 0 {
		crossGo(dst, dstStride, a, aStride, aCols, b, bStride, bCols, rows)
		return
	}
	_ = dst[(aCols-1)*dstStride+bCols-1]
	left, right := matrix(a, aStride, rows, aCols), matrix(b, bStride, rows, bCols)
	if active == levelAVX512 {
		crossAVX512(&dst[0], dstStride, left, aStride, aCols, right, bStride, bCols, rows/4, firstStrip(aCols, stripAVX512), 0)
	} else {
		crossAVX2(&dst[0], dstStride, left, aStride, aCols, right, bStride, bCols, rows/4, firstStrip(aCols, stripAVX2), 0)
	}
}

func combineFast(dst, a []float64, stride int, weights []float64) {
	switch {
	case active == levelGo || len(dst) == 0 || len(weights) == 0:
		combineGo(dst, a, stride, weights)
	case active == levelAVX512:
		combineAVX512(&dst[0], len(dst)/8, matrix(a, stride, len(dst), len(weights)), stride, &weights[0], len(weights))
	default:
		combineAVX2(&dst[0], len(dst)/4, matrix(a, stride, len(dst), len(weights)), stride, &weights[0], len(weights))
	}
}

func dotFast(a, b []float64) float64 {
	if active == levelGo || len(a) == 0 {
		return dotGo(a, b)
	}
	return dotAVX2(&a[0], &b[0], len(a))
}

func axpyFast(dst []float64, s float64, x []float64) {
	if active == levelGo || len(dst) == 0 {
		axpyGo(dst, s, x)
		return
	}
	axpyAVX2(&dst[0], s, &x[0], len(dst))
}

func choleskyFast(a []float64, stride, n, pivots int, floor float64) int {
	if active == levelGo || n <= 0 || pivots <= 0 {
		return choleskyGo(a, stride, n, pivots, floor)
	}
	if active == levelAVX512 {
		return choleskyAVX512(matrix(a, stride, Pad(n), n), stride, n, pivots, floor)
	}
	return choleskyAVX2(matrix(a, stride, Pad(n), n), stride, n, pivots, floor)
}

// transposeFast does whole squares, and returns the number of rows in them.
func transposeFast(dst, src []float64, stride, count int) int {
	const side = 4
	if count -= count % side; active == levelGo || count == 0 {
		return 0
	}
	_ = dst[(Lanes-1)*stride+count-1]
	transposeAVX2(&dst[0], matrix(src, stride, Lanes, count), stride, count/side)
	return count
}
