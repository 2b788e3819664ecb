package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func random(rows, cols int) *mat.Dense {
	rng, a := rand.New(rand.NewPCG(uint64(rows), uint64(cols))), mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
	return a
}

func filled(rows, cols int, at func(i, j float64) float64) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, _ float64) float64 { return at(float64(i), float64(j)) }, a)
	return a
}

func gram(a mat.Matrix) *mat.SymDense {
	var g mat.SymDense
	g.SymOuterK(1, a.T())
	return &g
}

// awkward holds matrices that are tall, wide, graded, of low rank, and near the ends of the range.
func awkward() map[string]*mat.Dense {
	return map[string]*mat.Dense{
		"one": random(1, 1), "two": random(2, 2), "tall": random(90, 33), "wide": random(5, 40), "zero": mat.NewDense(3, 3, nil),
		"ones":     filled(20, 20, func(_, _ float64) float64 { return 1 }),
		"identity": filled(6, 6, func(i, j float64) float64 { return max(0, 1-math.Abs(i-j)) }),
		"laplace":  filled(200, 48, func(i, j float64) float64 { return math.Exp(-i * j / 20) }),
		"graded":   filled(30, 30, func(i, j float64) float64 { return math.Cos(i*j) * math.Pow(10, j-30) }),
		"tiny":     filled(9, 7, func(i, j float64) float64 { return 1e-120 * math.Cos(i*j) }),
		"huge":     filled(9, 7, func(i, j float64) float64 { return 1e120 * math.Cos(i*j) }),
	}
}

func near(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if off := floats.Norm(difference.RawMatrix().Data, 2); !(off <= tolerance) {
		t.Errorf("%s: off by %g, over %g", what, off, tolerance)
	}
}

func diagonal(values []float64) mat.Matrix { return mat.NewDiagDense(len(values), values) }

func TestProductIsGonums(t *testing.T) {
	a, b, c := random(7, 5), random(10, 5), gram(random(12, 10))
	var want mat.Dense
	want.Product(a, b.T(), c)
	near(t, "product", Product(a, b.T(), c), &want, 1e-12)
}

func TestEigenIsGonums(t *testing.T) {
	matrices := map[string]*mat.SymDense{"indefinite": mat.NewSymDense(32, random(32, 32).RawMatrix().Data)}
	for name, a := range awkward() {
		matrices[name] = gram(a)
	}
	for name, a := range matrices {
		var want mat.EigenSym
		values, vectors, ok := Eigen(a)
		alone, _ := Eigenvalues(a)
		if !ok || !want.Factorize(a, true) || !floats.Equal(values, alone) {
			t.Fatalf("%s: %v, %v and %v", name, ok, values, alone)
		}
		tolerance := 2e-14 * floats.Norm(values, 2)
		near(t, name+" values", diagonal(values), diagonal(want.Values(nil)), tolerance)
		near(t, name+" vectors", Product(vectors, diagonal(values), vectors.T()), a, tolerance)
		near(t, name+" angles", gram(vectors), diagonal(floats.Span(make([]float64, len(values)+1), 1, 1)[1:]), 1e-13)
	}
}

func TestSingularIsGonums(t *testing.T) {
	for name, a := range awkward() {
		var want mat.SVD
		values, right, ok := Singular(a)
		if !ok || !want.Factorize(a, mat.SVDNone) {
			t.Fatal(name, "failed")
		}
		near(t, name+" values", diagonal(values), diagonal(want.Values(nil)), 1e-14*values[0])
		near(t, name+" vectors", gram(Product(diagonal(values), right.T())), gram(a), 5e-14*values[0]*values[0])
		lengths := make([]float64, len(values))
		for k, value := range values {
			if value > 0 {
				lengths[k] = 1
			}
		}
		near(t, name+" angles", gram(right), diagonal(lengths), 1e-13)
	}
}

func TestSolveAndCholeskyAreGonums(t *testing.T) {
	for _, a := range []*mat.Dense{random(1, 1), random(9, 9), random(30, 7)} {
		b := random(a.RawMatrix().Rows, 3)
		var want mat.Dense
		x, solved := Solve(a, b)
		lower, positive := Cholesky(gram(a))
		var factor mat.Cholesky
		if !solved || !positive || want.Solve(a, b) != nil || !factor.Factorize(gram(a)) {
			t.Fatal("failed")
		}
		near(t, "solution", x, &want, 1e-11)
		near(t, "factor", lower.T(), factor.RawU(), 1e-11)
		side := mat.Col(nil, 0, Product(a.T(), b))
		SolveLower(lower, side)
		SolveLowerTransposed(lower, side)
		near(t, "normal equations", mat.NewVecDense(len(side), side), want.ColView(0), 1e-9)
	}
}

func TestHopelessMatricesFail(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		a := mat.NewSymDense(3, []float64{2, 0, bad, 0, 2, 1, bad, 1, 2})
		_, _, eigen := Eigen(a)
		_, _, singular := Singular(a)
		_, cholesky := Cholesky(a)
		if _, solved := Solve(a, random(3, 1)); eigen || singular || cholesky || solved {
			t.Errorf("with %v: Eigen %v, Singular %v, Cholesky %v, Solve %v", bad, eigen, singular, cholesky, solved)
		}
	}
	if _, ok := Solve(mat.NewDense(2, 2, []float64{1, 0, 2, 0}), random(2, 1)); ok {
		t.Error("a singular system was solved")
	}
}

func BenchmarkFactorisations(b *testing.B) {
	measure := func(name string, n int, f func()) {
		b.Run(fmt.Sprint(name, n), func(b *testing.B) {
			for b.Loop() {
				f()
			}
		})
	}
	for _, n := range []int{13, 32, 160} {
		tall := random(6*n, n)
		a := gram(tall)
		measure("Eigen", n, func() { Eigen(a) })
		measure("gonumEigen", n, func() { new(mat.EigenSym).Factorize(a, true) })
		measure("Singular", n, func() { Singular(tall) })
		measure("gonumSVD", n, func() { new(mat.SVD).Factorize(tall, mat.SVDThinV) })
	}
}
