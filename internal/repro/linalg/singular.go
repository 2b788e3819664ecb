package linalg

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
)

// Singular returns the descending singular values of A, and its right singular vectors as columns.
// A value below 1e-30 of the largest is returned as 0, with a vector of zeros. It fails if an entry
// is not finite.
//
// It turns the rows of R in pairs until they are orthogonal, which after a pivoted QR takes few
// sweeps (Drmač and Veselić, SIAM J. Matrix Anal. Appl. 29, 1322).
func Singular(a mat.Matrix) (values []float64, right *mat.Dense, ok bool) {
	const mostSweeps = 60
	f := factorize(a)
	unit := math.Abs(f.r[0][0])
	for _, row := range f.r {
		if largest := repro.MaxAbs(row); largest-largest != 0 {
			return nil, nil, false
		}
		divide(row, cmp.Or(unit, 1)) // Squares then stay in range.
	}
	for sweeps := 0; orthogonalize(f.r); sweeps++ {
		if sweeps == mostSweeps {
			return nil, nil, false
		}
	}
	vectors := make([][]float64, len(f.r))
	values = make([]float64, len(f.r))
	for k, row := range f.r {
		vectors[k] = make([]float64, len(row))
		if length := repro.Norm(row); length > negligible {
			values[k] = length * unit
			for j, entry := range row {
				vectors[k][f.order[j]] = entry / length
			}
		}
	}
	values, vectors = inOrder(values, vectors, func(a, b float64) int { return cmp.Compare(b, a) })
	return values, fromColumns(vectors), true
}

const negligible = 1e-30

func divide(values []float64, by float64) {
	for i := range values {
		values[i] /= by
	}
}

// orthogonalize makes one sweep of Jacobi's rotations, and tells whether any was needed.
func orthogonalize(rows [][]float64) (turned bool) {
	tolerance := epsilon * (4 + math.Sqrt(float64(len(rows[0]))))
	squares := make([]float64, len(rows))
	for i, row := range rows {
		squares[i] = repro.Dot(row, row)
	}
	for i, x := range rows {
		for j := i + 1; j < len(rows); j++ {
			if min(squares[i], squares[j]) < negligible*negligible/4 {
				continue
			}
			overlap := repro.Dot(x, rows[j])
			if math.Abs(overlap) <= tolerance*math.Sqrt(squares[i]*squares[j]) {
				continue
			}
			cotTwice := (squares[j] - squares[i]) / (2 * overlap)
			tan := 1 / (cotTwice + math.Copysign(repro.Hypot(1, cotTwice), cotTwice))
			cos := 1 / repro.Hypot(1, tan)
			rotate(x, rows[j], cos, cos*tan)
			squares[i], squares[j], turned = squares[i]-float64(tan*overlap), squares[j]+float64(tan*overlap), true
		}
	}
	return turned
}
