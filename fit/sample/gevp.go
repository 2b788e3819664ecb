package sample

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro/linalg"
)

// GEVP solves the generalised eigenvalue problem late·v = λ·early·v of a correlator matrix at two
// times. Eigenvalues descend, so the lightest state comes first. The vectors are the columns of
// the result, with vᵀ·early·v = 1. Directions in which early is not positive are left out.
func GEVP(early, late *mat.SymDense) (values []float64, vectors *mat.Dense, err error) {
	const smallest = 1e-10 // of the largest eigenvalue; a smaller one would keep under six digits
	n := early.SymmetricDim()
	norms, axes, ok := descendingEigen(early)
	if !ok || !(norms[0] > 0) {
		return nil, nil, errors.New("the correlator matrix has no positive direction")
	}
	rank := 1
	for rank < n && norms[rank] > smallest*norms[0] {
		rank++
	}
	basis := mat.NewDense(n, rank, nil)
	basis.Apply(func(i, j int, _ float64) float64 { return axes.At(i, j) / math.Sqrt(norms[j]) }, basis)
	reduced := linalg.Product(basis.T(), late, basis)
	values, rotation, ok := descendingEigen(mat.NewSymDense(rank, reduced.RawMatrix().Data))
	if !ok {
		return nil, nil, errors.New("the eigenvalues of the correlator matrix did not converge")
	}
	return values, linalg.Product(basis, rotation), nil
}

func descendingEigen(a *mat.SymDense) (values []float64, vectors *mat.Dense, ok bool) {
	if values, vectors, ok = linalg.Eigen(a); !ok {
		return nil, nil, false
	}
	slices.Reverse(values)
	for i := range values {
		slices.Reverse(vectors.RawRowView(i))
	}
	return values, vectors, true
}
