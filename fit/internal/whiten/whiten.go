// Package whiten turns the measured noise of data points into a lower-triangular matrix W such
// that W·noise has unit covariance, and says how far that holds when configurations are few.
//
// Points come in order of descending time, or depth where a series has two ends. Row i of W
// involves only points 0 to i, so leaving out the earliest times is leaving out the last rows: one W
// serves every fit range. Everything is in units of each point's standard error, which keeps the
// algebra well conditioned.
package whiten

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// Method names a treatment of the covariance.
type Method string

// The methods, as a result reports them.
const (
	Full         Method = "full"
	Shrunk       Method = "shrunk"
	SVDCut       Method = "svd-cut"
	Uncorrelated Method = "uncorrelated"
	Given        Method = "given"
)

// Point locates a data point.
type Point struct {
	Series, T int
	// Neighbours lists the earlier points that may explain this one's noise, nearest first. If it is
	// nil they follow from T.
	Neighbours []Neighbour
}

// Neighbour is another point. Those of one Kind and series are expected to matter alike.
type Neighbour struct{ Point, Kind int }

// Noise holds the scatter of some points over the bins of one ensemble.
type Noise struct {
	Points []Point
	Bins   int
	// Deviations has one column of simd.Pad(Bins) values for each point, of unit length.
	Deviations []float64
	// Exact marks a covariance that was given, not estimated.
	Exact bool
}

// Whitening is a matrix W with what is needed to use it honestly.
type Whitening struct {
	// Rows[i] holds the first i+1 entries of row i.
	Rows   [][]float64
	Method Method
	// Shrinkage is the share of the partial correlations that was set aside.
	Shrinkage float64
	// Chi2Scale is the factor on χ² that W includes to make it average 1 for each degree of freedom.
	Chi2Scale float64
	// Optimism is the true variance of a fitted parameter over what the same bins suggest, since
	// W has adapted to them.
	Optimism float64
	// Freedom is the number of degrees of freedom behind an estimated error.
	Freedom float64
	// Breadth is the variance of χ² over the 2·dof of a known covariance.
	Breadth float64

	// near is the graph that shrunk weights were made from.
	near *graph
}

const (
	// binsPerPoint is the least for which the sample covariance is used as it is. The variance
	// of a fit is then at most 25% above what the true covariance would give.
	binsPerPoint = 5
	// typicalParameters stands in for a fit's parameter count, which is not yet known. It is that
	// of two states in one correlator, and the corrections are exact there.
	typicalParameters = 4
	// smallestPivot is the least share of a point's variance that the others may leave unexplained.
	// It leaves a pivot about four digits.
	smallestPivot = 1e-12
	// smallestEigenvalue, relative to the largest, keeps the pivots above that.
	smallestEigenvalue = 100 * smallestPivot
)

// Auto uses the sample covariance where the bins allow, and otherwise shrinks it.
func Auto(noise Noise) Whitening {
	correlation := noise.correlation()
	if noise.Exact || noise.Bins >= binsPerPoint*len(noise.Points) {
		if rows, ok := invertFactor(correlation); ok {
			return noise.full(rows)
		}
	}
	if noise.Exact {
		// A singular covariance most likely came from as few samples as its rank betrays.
		noise.Bins = rank(correlation) + 1
	}
	return shrink(noise.Bins, correlation, newGraph(noise.Points, correlation, mostNeighbours(noise.Bins)))
}

// triangle returns the rows of a lower triangle of zeros.
func triangle(n int) [][]float64 {
	rows, values := make([][]float64, n), make([]float64, n*(n+1)/2)
	for i := range rows {
		rows[i], values = values[:i+1:i+1], values[i+1:]
	}
	return rows
}

func rank(correlation *mat.SymDense) int {
	values, ok := linalg.Eigenvalues(correlation)
	if !ok {
		return 1
	}
	least := smallestEigenvalue * values[len(values)-1]
	return floats.Count(func(value float64) bool { return value > least }, values)
}

// full applies the corrections that are exact for Gaussian data, where χ² follows Hotelling's
// distribution (Hartlap, Simon and Schneider, astro-ph/0608064).
func (n Noise) full(rows [][]float64) Whitening {
	if n.Exact {
		return Whitening{Rows: rows, Method: Given, Chi2Scale: 1, Optimism: 1, Freedom: math.Inf(1), Breadth: 1}
	}
	nu, dof := float64(n.Bins-1), float64(max(len(rows)-typicalParameters, 0))
	w := Whitening{
		Rows: rows, Method: Full,
		Chi2Scale: 1,
		Optimism:  nu * (nu - 1) / ((nu - dof) * (nu - dof - 1)),
		Freedom:   nu - dof,
		Breadth:   (nu - 1) / max(nu-dof-3, 1),
	}
	w.Rescale((nu - dof - 1) / nu)
	return w
}

// Cut raises the correlation matrix's eigenvalues to the given fraction of the largest.
func Cut(noise Noise, fraction float64) Whitening {
	correlation := noise.correlation()
	n := len(noise.Points)
	values, vectors, ok := linalg.Eigen(correlation)
	if !ok {
		return Diagonal(noise)
	}
	floor, kept := float64(max(fraction, smallestEigenvalue)*values[n-1]), 0.0
	for k, value := range values {
		if value < floor {
			mode := mat.Col(nil, k, vectors)
			for i, entry := range mode {
				simd.Axpy(correlation.RawSymmetric().Data[i*n:][:n], (floor-value)*entry, mode)
			}
		} else {
			kept++
		}
	}
	rows, ok := invertFactor(correlation)
	if !ok {
		return Diagonal(noise)
	}
	w := noise.plain(rows, SVDCut)
	w.Shrinkage = 1 - kept/float64(n)
	if !noise.Exact {
		w.Optimism, w.Freedom = optimism(float64(noise.Bins-1), kept-1)
	}
	return w
}

// Diagonal ignores the correlations.
func Diagonal(noise Noise) Whitening {
	rows := triangle(len(noise.Points))
	for i := range rows {
		rows[i][i] = 1
	}
	w := noise.plain(rows, Uncorrelated)
	w.Shrinkage = 1
	return w
}

func (n Noise) plain(rows [][]float64, method Method) Whitening {
	w := Whitening{Rows: rows, Method: method, Chi2Scale: 1, Optimism: 1, Freedom: float64(n.Bins - 1), Breadth: 1}
	if n.Exact {
		w.Freedom = math.Inf(1)
	}
	return w
}

// optimism compares the pull of fresh data with that of the nu+1 bins on which a point was
// regressed on the given number of others. It also returns the residual's degrees of freedom.
func optimism(nu, regressors float64) (ratio, freedom float64) {
	// The exact ratio diverges at two degrees of freedom.
	freedom = max(nu-regressors, 3)
	nu = max(nu, freedom)
	return nu * (nu - 1) / ((freedom - 1) * (freedom - 2)), freedom
}

func (n Noise) correlation() *mat.SymDense {
	points, stride := len(n.Points), simd.Pad(n.Bins)
	gram := make([]float64, points*points)
	simd.Gram(gram, points, n.Deviations, stride, stride, points)
	for i := range points {
		for j := range i {
			gram[j*points+i] = gram[i*points+j]
		}
	}
	return mat.NewSymDense(points, gram)
}

// invertFactor returns L⁻¹, where L·Lᵀ = a.
func invertFactor(a *mat.SymDense) (rows [][]float64, ok bool) {
	n := a.SymmetricDim()
	stride := simd.Pad(n)
	factor := make([]float64, n*stride)
	for i := range n {
		copy(factor[i*stride:], a.RawSymmetric().Data[i*n:][:i+1])
	}
	if simd.Cholesky(factor, stride, n, n, smallestPivot) >= 0 {
		return nil, false
	}
	rows = triangle(n)
	for i := range rows {
		rows[i][i] = 1
		simd.SolveTransposed(factor, stride, rows[i])
	}
	return rows, true
}

// Rescale multiplies χ² by a factor.
func (w *Whitening) Rescale(factor float64) {
	w.Chi2Scale *= factor
	for _, row := range w.Rows {
		floats.Scale(math.Sqrt(factor), row)
	}
}
