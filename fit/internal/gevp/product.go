package gevp

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
)

// combineRows returns the product weights·rows. All three are stored by rows, and the last two have
// the given width. It may use scratch to pad the rows.
func combineRows(weights, rows []float64, width int, scratch *[]float64) []float64 {
	inner, stride := len(rows)/width, simd.Pad(width)
	if stride != width {
		*scratch = slices.Grow((*scratch)[:0], inner*stride)[:inner*stride]
		for k := range inner {
			copy((*scratch)[k*stride:], rows[k*width:][:width])
		}
		rows = *scratch
	}
	count := len(weights) / inner
	sums := make([]float64, count*stride)
	simd.MulAdd(sums, rows, stride, stride, inner, weights, inner, count)
	for k := 1; k < count && stride != width; k++ {
		copy(sums[k*width:], sums[k*stride:][:width])
	}
	return sums[:count*width]
}

// times returns a·b. Neither may be a slice of a larger matrix.
func (m *matrix) times(a, b *mat.Dense) *mat.Dense {
	left, right := a.RawMatrix(), b.RawMatrix()
	return mat.NewDense(left.Rows, right.Cols, combineRows(left.Data, right.Data, right.Cols, &m.padded))
}

// frame is a set of vectors V, with its transpose.
type frame struct{ columns, rows *mat.Dense }

func frameOf(vectors *mat.Dense) frame { return frame{vectors, mat.DenseCopyOf(vectors.T())} }

// between returns Vᵀ·C·V and C·V, for the matrix C at a time and row.
func (m *matrix) between(t, row int, v frame) (rotated, applied *mat.Dense) {
	applied = m.times(m.at(t, row), v.columns)
	return m.times(v.rows, applied), applied
}
