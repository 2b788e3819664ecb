package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
)

// Cholesky returns the lower triangular L of A = L·Lᵀ. It fails unless A is positive definite.
// It reads the lower triangle alone.
func Cholesky(a mat.Matrix) (lower *mat.Dense, ok bool) {
	n, _ := a.Dims()
	lower = mat.NewDense(n, n, nil)
	for i := range n {
		row := lower.RawRowView(i)
		for j := range i {
			row[j] = (a.At(i, j) - repro.Dot(row[:j], lower.RawRowView(j))) / lower.At(j, j)
		}
		pivot := a.At(i, i) - repro.Dot(row[:i], row)
		if !(pivot > 0) {
			return nil, false
		}
		row[i] = math.Sqrt(pivot)
	}
	return lower, true
}

// SolveLower overwrites x with the solution of L·y = x.
func SolveLower(lower *mat.Dense, x []float64) {
	for i := range x {
		x[i] = (x[i] - repro.Dot(x[:i], lower.RawRowView(i))) / lower.At(i, i)
	}
}

// SolveLowerTransposed overwrites x with the solution of Lᵀ·y = x.
func SolveLowerTransposed(lower *mat.Dense, x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		x[i] /= lower.At(i, i)
		repro.AddScaled(x[:i], -x[i], lower.RawRowView(i))
	}
}

// Solve returns the X that minimises |A·X - B|, for an A with no more columns than rows. It fails
// if the columns are dependent to within rounding.
func Solve(a, b mat.Matrix) (x *mat.Dense, ok bool) {
	f, sides := factorize(a), rowsOf(b.T())
	n := len(f.order)
	if len(f.r) < n || !(math.Abs(f.r[n-1][n-1]) > epsilon/2*math.Abs(f.r[0][0])) {
		return nil, false
	}
	x = mat.NewDense(n, len(sides), nil)
	for j, side := range sides {
		for k, v := range f.reflectors {
			v.apply(side[k:])
		}
		for k := n - 1; k >= 0; k-- {
			side[k] = (side[k] - repro.Dot(f.r[k][k+1:], side[k+1:])) / f.r[k][k]
			x.Set(f.order[k], j, side[k])
		}
	}
	return x, true
}

// pivotedQR is A[:, order] = Q·R, where the diagonal of R descends in size.
type pivotedQR struct {
	// Reflector k acts on the entries from k on.
	reflectors []reflector
	r          [][]float64
	order      []int
}

func factorize(a mat.Matrix) pivotedQR {
	m, n := a.Dims()
	columns := rowsOf(a.T())
	f := pivotedQR{r: rowsOf(mat.NewDense(min(m, n), n, nil)), order: make([]int, n)}
	lengths := make([]float64, n)
	for j, column := range columns {
		f.order[j], lengths[j] = j, repro.Norm(column)
	}
	for k := range f.r {
		longest := k
		for j := k; j < n; j++ {
			if lengths[j] > lengths[longest] {
				longest = j
			}
		}
		columns[k], columns[longest] = columns[longest], columns[k]
		f.order[k], f.order[longest] = f.order[longest], f.order[k]
		v, image := reflectorOf(columns[k][k:])
		f.reflectors, f.r[k][k] = append(f.reflectors, v), image
		for j := k + 1; j < n; j++ {
			v.apply(columns[j][k:])
			lengths[j] = repro.Norm(columns[j][k+1:])
		}
	}
	for k, row := range f.r {
		for j := k + 1; j < n; j++ {
			row[j] = columns[j][k]
		}
	}
	return f
}
