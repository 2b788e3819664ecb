package nnls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// leastNovelty is the part of a unit column that must lie outside the span of the others.
const leastNovelty = 1e-13

// thinQR factorises a changing list of unit columns.
type thinQR struct {
	q [][]float64 // orthonormal columns
	r [][]float64 // column k of the triangle, k+1 long
}

// project removes from v its part in the span, and adds that part's coordinates to along unless
// it is nil. The second pass restores orthogonality when v lies almost wholly in the span.
func (f *thinQR) project(v, along []float64) {
	for range 2 {
		for k, q := range f.q {
			part := simd.Dot(q, v)
			simd.Axpy(v, -part, q)
			if along != nil {
				along[k] += part
			}
		}
	}
}

// push appends a column, unless it depends on those already there.
func (f *thinQR) push(column []float64) bool {
	q, r := slices.Clone(column), make([]float64, len(f.q)+1)
	f.project(q, r)
	novelty := math.Sqrt(simd.Dot(q, q))
	if novelty < leastNovelty {
		return false
	}
	floats.Scale(1/novelty, q)
	r[len(f.q)] = novelty
	f.q, f.r = append(f.q, q), append(f.r, r)
	return true
}

// remove deletes a column and restores the triangle by Givens rotations.
func (f *thinQR) remove(column int) {
	f.r = slices.Delete(f.r, column, column+1)
	for k := column; k < len(f.r); k++ {
		length := repro.Hypot(f.r[k][k], f.r[k][k+1])
		cos, sin := f.r[k][k]/length, f.r[k][k+1]/length
		for _, r := range f.r[k:] {
			r[k], r[k+1] = float64(cos*r[k])+float64(sin*r[k+1]), float64(cos*r[k+1])-float64(sin*r[k])
		}
		f.r[k] = f.r[k][:k+1]
		left, right := f.q[k], f.q[k+1]
		for i := range left {
			left[i], right[i] = float64(cos*left[i])+float64(sin*right[i]), float64(cos*right[i])-float64(sin*left[i])
		}
	}
	f.q = f.q[:len(f.r)]
}

// solve returns the least-squares weights of the columns for y, reusing the storage of x.
func (f *thinQR) solve(x, y []float64) []float64 {
	x = x[:0]
	for _, q := range f.q {
		x = append(x, simd.Dot(q, y))
	}
	return f.backSubstitute(x)
}

// backSubstitute overwrites x with R⁻¹·x.
func (f *thinQR) backSubstitute(x []float64) []float64 {
	for k, r := range slices.Backward(f.r) {
		x[k] /= r[k]
		simd.Axpy(x[:k], -x[k], r[:k])
	}
	return x
}

// forwardSubstitute overwrites x with R⁻ᵀ·x.
func (f *thinQR) forwardSubstitute(x []float64) {
	for k, r := range f.r {
		x[k] = (x[k] - simd.Dot(r[:k], x[:k])) / r[k]
	}
}
