package linalg

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
)

// Eigen returns the ascending eigenvalues of a symmetric matrix, and its unit eigenvectors as columns.
// It fails if an entry is not finite.
func Eigen(a mat.Symmetric) (values []float64, vectors *mat.Dense, ok bool) {
	t, reflectors := tridiagonalize(a)
	n := len(t.diagonal)
	t.axes = rowsOf(mat.NewDense(n, n, nil))
	for k := n - 1; k >= 0; k-- {
		t.axes[k][k] = 1
		if k > 0 {
			for _, axis := range t.axes[k:] {
				reflectors[k-1].apply(axis[k:])
			}
		}
	}
	if !t.diagonalize() {
		return nil, nil, false
	}
	values, columns := inOrder(t.diagonal, t.axes, cmp.Compare)
	return values, fromColumns(columns), true
}

// Eigenvalues returns the values of [Eigen] alone, at a fraction of its cost.
func Eigenvalues(a mat.Symmetric) (values []float64, ok bool) {
	t, _ := tridiagonalize(a)
	if !t.diagonalize() {
		return nil, false
	}
	slices.Sort(t.diagonal)
	return t.diagonal, true
}

// inOrder sorts values together with their vectors.
func inOrder(values []float64, vectors [][]float64, compare func(a, b float64) int) ([]float64, [][]float64) {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return compare(values[i], values[j]) })
	sortedValues, sortedVectors := make([]float64, len(order)), make([][]float64, len(order))
	for k, i := range order {
		sortedValues[k], sortedVectors[k] = values[i], vectors[i]
	}
	return sortedValues, sortedVectors
}

// tridiagonal is a symmetric matrix in the basis of its axes, which may be nil.
type tridiagonal struct {
	// beside[k] joins k and k + 1.
	diagonal, beside []float64
	axes             [][]float64
}

// tridiagonalize works on the upper triangle. Reflector k acts on the entries after k.
func tridiagonalize(a mat.Symmetric) (tridiagonal, []reflector) {
	rows := rowsOf(a)
	n := len(rows)
	t := tridiagonal{diagonal: make([]float64, n), beside: make([]float64, n)}
	reflectors, scratch := make([]reflector, n-1), make([]float64, n)
	for k := range reflectors {
		reflectors[k], t.beside[k] = reflectorOf(rows[k][k+1:])
		// Reflecting both sides of the rest, B, takes v·wᵀ + w·vᵀ from it, with w = B·v - ½(vᵀ·B·v)·v.
		v, w, rest := reflectors[k], scratch[k+1:], rows[k+1:]
		clear(w)
		for i, row := range rest {
			row = row[k+1+i:]
			w[i] += repro.Dot(row, v[i:])
			repro.AddScaled(w[i+1:], v[i], row[1:])
		}
		repro.AddScaled(w, -repro.Dot(v, w)/2, v)
		for i, row := range rest {
			row = row[k+1+i:]
			vs, ws := v[i:][:len(row)], w[i:][:len(row)]
			for j, vi, wi := 0, v[i], w[i]; j < len(row); j++ {
				row[j] -= float64(vi*ws[j]) + float64(wi*vs[j])
			}
		}
	}
	for k, row := range rows {
		t.diagonal[k] = row[k]
	}
	return t, reflectors
}

// diagonalize is the implicit QR method (Golub and Van Loan, Matrix Computations, 8.3).
func (t tridiagonal) diagonalize() bool {
	const mostSweepsEach = 30
	size := max(repro.MaxAbs(t.diagonal), repro.MaxAbs(t.beside))
	if size-size != 0 {
		return false
	}
	// The second term keeps a block of pure rounding from being chased down to underflow.
	joined := func(k int) bool {
		return math.Abs(t.beside[k]) > epsilon/2*(math.Abs(t.diagonal[k])+math.Abs(t.diagonal[k+1])+float64(epsilon*size))
	}
	for last, sweeps := len(t.diagonal)-1, 0; last > 0; {
		first := last
		for first > 0 && joined(first-1) {
			first--
		}
		if first == last {
			last--
			continue
		}
		if sweeps++; sweeps > mostSweepsEach*len(t.diagonal) {
			return false
		}
		t.sweep(first, last)
	}
	return true
}

// sweep makes one step with Wilkinson's shift, by chasing a bulge from first to last.
func (t tridiagonal) sweep(first, last int) {
	d, e := t.diagonal, t.beside
	half := float64((d[last-1] - d[last]) / 2)
	shift := d[last] - float64(e[last-1]*(e[last-1]/(half+math.Copysign(repro.Hypot(half, e[last-1]), half))))
	lead, bulge := d[first]-shift, e[first]
	for k := first; k < last; k++ {
		cos, sin, length := 1.0, 0.0, hypot(lead, bulge)
		if length > 0 {
			cos, sin = lead/length, -bulge/length
		}
		if k > first {
			e[k-1] = length
		}
		mixed := float64(sin*(d[k]-d[k+1])) + float64(2*cos*e[k])
		d[k], d[k+1], e[k] = d[k]-float64(sin*mixed), d[k+1]+float64(sin*mixed), float64(cos*mixed)-e[k]
		lead, bulge = e[k], -sin*e[k+1]
		if k+1 < last {
			e[k+1] *= cos
		}
		if t.axes != nil {
			rotate(t.axes[k], t.axes[k+1], cos, sin)
		}
	}
}

// hypot spares the chain from one rotation to the next a division, where the squares are in range.
func hypot(x, y float64) float64 {
	if square := float64(x*x) + float64(y*y); square > 0x1p-900 && square < 0x1p900 {
		return math.Sqrt(square)
	}
	return repro.Hypot(x, y)
}
