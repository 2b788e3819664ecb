// Package linalg multiplies and factorises gonum's matrices with the same bits on every processor,
// which gonum's own methods do not. No function changes a matrix that it is given.
package linalg

import (
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
)

// Product returns the product of the factors, taken from the left.
func Product(first mat.Matrix, others ...mat.Matrix) *mat.Dense {
	product := mat.DenseCopyOf(first)
	for _, factor := range others {
		product = timesTransposed(product, mat.DenseCopyOf(factor.T()))
	}
	return product
}

// timesTransposed returns A·Bᵀ, whose entries are dot products of rows.
func timesTransposed(a, b *mat.Dense) *mat.Dense {
	rows, inner := a.Dims()
	cols, other := b.Dims()
	if inner != other {
		panic(mat.ErrShape)
	}
	product := mat.NewDense(rows, cols, nil)
	for i := range rows {
		left, out := a.RawRowView(i), product.RawRowView(i)
		j := 0
		for ; j+4 <= cols; j += 4 {
			out[j], out[j+1], out[j+2], out[j+3] = fourDots(left, b.RawMatrix().Data[j*inner:])
		}
		for ; j < cols; j++ {
			out[j] = repro.Dot(left, b.RawRowView(j))
		}
	}
	return product
}

// fourDots multiplies a with four consecutive rows, and loads it once for all.
func fourDots(a, rows []float64) (s0, s1, s2, s3 float64) {
	n := len(a)
	b0, b1, b2, b3 := rows[:n], rows[n:][:n], rows[2*n:][:n], rows[3*n:][:n]
	for k, x := range a {
		s0, s1, s2, s3 = s0+float64(x*b0[k]), s1+float64(x*b1[k]), s2+float64(x*b2[k]), s3+float64(x*b3[k])
	}
	return s0, s1, s2, s3
}

// rowsOf returns a copy of a matrix, as rows that can change places.
func rowsOf(a mat.Matrix) [][]float64 {
	own := mat.DenseCopyOf(a)
	rows := make([][]float64, own.RawMatrix().Rows)
	for i := range rows {
		rows[i] = own.RawRowView(i)
	}
	return rows
}

func fromColumns(columns [][]float64) *mat.Dense {
	a := mat.NewDense(len(columns[0]), len(columns), nil)
	for j, column := range columns {
		a.SetCol(j, column)
	}
	return a
}

// rotate replaces x and y by cos·x - sin·y and sin·x + cos·y.
func rotate(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for k, a := range x {
		b := y[k]
		x[k], y[k] = float64(cos*a)-float64(sin*b), float64(sin*a)+float64(cos*b)
	}
}
