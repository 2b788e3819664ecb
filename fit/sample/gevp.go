package sample

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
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
	var reduced mat.Dense
	reduced.Product(basis.T(), late, basis)
	values, rotation, ok := descendingEigen(mat.NewSymDense(rank, reduced.RawMatrix().Data))
	if !ok {
		return nil, nil, errors.New("the eigenvalues of the correlator matrix did not converge")
	}
	vectors = new(mat.Dense)
	vectors.Mul(basis, rotation)
	return values, vectors, nil
}

func descendingEigen(a *mat.SymDense) (values []float64, vectors *mat.Dense, ok bool) {
	var eigen mat.EigenSym
	if !eigen.Factorize(a, true) {
		return nil, nil, false
	}
	values, vectors = eigen.Values(nil), new(mat.Dense)
	eigen.VectorsTo(vectors)
	slices.Reverse(values)
	for i := range values {
		slices.Reverse(vectors.RawRowView(i))
	}
	return values, vectors, true
}
