//go:build (amd64 || arm64) && !purego

package simd

// matrix checks what the assembly cannot: that a holds rows × cols in whole vectors.
func matrix(a []float64, stride, rows, cols int) *float64 {
	if rows%Lanes != 0 || stride < 0 {
		panic("simd: rows must be a multiple of Lanes, and strides not negative")
	}
	_ = a[(cols-1)*stride+rows-1]
	return &a[0]
}

func (a *Packed) mulFast(dst []float64, dstStride, rows int, b []float64, bStride, cols int, add bool) {
	if active == levelGo || rows <= 0 || cols <= 0 || len(a.values) == 0 {
		a.mulGo(dst, dstStride, rows, b, bStride, cols, add)
		return
	}
	_, _ = a.widths[rows/Lanes-1], b[(cols-1)*bStride+a.cols-1]
	left := panels{values: &a.values[0], stride: Lanes, widths: &a.widths[0], widthSkip: 1}
	left.mul(dst, dstStride, rows, b, bStride, cols, add)
}

func productFast(dst []float64, dstStride int, a []float64, aStride, rows, inner int, b []float64, bStride, cols int, add bool) {
	if active == levelGo || rows <= 0 || inner <= 0 || cols <= 0 {
		productGo(dst, dstStride, a, aStride, rows, inner, b, bStride, cols, add)
		return
	}
	_ = b[(cols-1)*bStride+inner-1]
	left := panels{values: matrix(a, aStride, rows, inner), stride: aStride, skip: Lanes - inner*aStride, widths: &inner}
	left.mul(dst, dstStride, rows, b, bStride, cols, add)
}

// panels tells the assembly how to walk a left operand, packed or not.
type panels struct {
	values       *float64
	stride, skip int
	widths       *int
	widthSkip    int
}

// nextTile is the number of columns to take of those that are left.
func nextTile(left, most int) int {
	if left > most && left < 2*most {
		return (left + 1) / 2 // A narrow last tile would wait on its own sums.
	}
	return min(left, most)
}

// firstStrip is the height that leaves whole strips after it. The short strip goes first because
// that is where a triangle is narrowest.
func firstStrip(cols, strip int) int { return (cols-1)%strip + 1 }
