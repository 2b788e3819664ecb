package gevp

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
)

// A scan takes thousands of small products. They go to matrices that are used again, and whose rows
// are padded for the vector kernels.

// reset makes dst a padded matrix of zeros, in its own memory if that is large enough.
func reset(dst *mat.Dense, rows, cols int) *mat.Dense {
	stride := simd.Pad(cols)
	data := slices.Grow(dst.RawMatrix().Data[:0], rows*stride)[:rows*stride]
	clear(data)
	dst.SetRawMatrix(blas64.General{Rows: rows, Cols: cols, Stride: stride, Data: data})
	return dst
}

// pad makes dst a padded copy of a.
func pad(dst *mat.Dense, a mat.Matrix) *mat.Dense {
	rows, cols := a.Dims()
	reset(dst, rows, cols).Copy(a)
	return dst
}

// multiply makes dst the product a·b, for a padded b.
func multiply(dst, a, b *mat.Dense) *mat.Dense {
	left, right := a.RawMatrix(), b.RawMatrix()
	sums := reset(dst, left.Rows, right.Cols).RawMatrix().Data
	simd.MulAdd(sums, right.Data, right.Stride, right.Stride, right.Rows, left.Data, left.Stride, left.Rows)
	return dst
}

// frame is a set of vectors V, with its transpose.
type frame struct{ columns, rows *mat.Dense }

func frameOf(vectors mat.Matrix) frame {
	return frame{pad(new(mat.Dense), vectors), pad(new(mat.Dense), vectors.T())}
}

// between makes dst Vᵀ·C·V, for the matrix C at a time and row.
func (m *matrix) between(dst *mat.Dense, t, row int, v frame) *mat.Dense {
	return multiply(dst, v.rows, multiply(&m.applied, m.at(t, row), v.columns))
}

// along returns the diagonal of that for the mean and the quick resamples, at half the cost.
// It has a row for each of those, and a column for each direction.
func (m *matrix) along(t int, v frame) *mat.Dense {
	count, _ := v.rows.Dims()
	values := mat.NewDense(1+quickDraws, count/m.copies, nil)
	for row := range 1 + quickDraws {
		applied, own := multiply(&m.applied, v.rows, m.at(t, row)), values.RawRowView(row)
		for k := range own {
			own[k] = simd.Dot(applied.RawRowView(k*m.copies), v.rows.RawRowView(k*m.copies))
		}
	}
	return values
}
