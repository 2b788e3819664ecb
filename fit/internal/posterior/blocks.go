package posterior

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
)

// blocks are a group's coordinates in which each member has a few rows of its own. A curve then fills one
// short block and not all rows, which makes the normal matrix far cheaper.
//
// Each member has an orthonormal basis Q_i of its whitened curves. Its block holds Q_iᵀ times them,
// and χ² is rᵀ·M·r with the metric M = QᵀQ. As M is the identity within a block, no digits are lost.
type blocks struct {
	// Member i has the rows from first[i] to first[i+1], and metric[i] holds those columns of M.
	first  []int
	metric []*simd.Packed
	// dual is Qᵀ. It turns a whitened vector into M times its coordinates.
	dual *simd.Packed
	// whole is the group as it was given, and rest the part of its data that no curve can reach.
	whole Group
	rest  []float64
}

// fewestForBlocks members repay the product with the metric.
const fewestForBlocks = 3

// Add appends a group of whitened data, in blocks if they make it cheaper.
func (m *Model) Add(g Group) {
	if len(g.Members) >= fewestForBlocks {
		if split, ok := m.split(g); ok {
			g = split
		}
	}
	m.Groups = append(m.Groups, g)
}

// Whole returns the model without blocks, which holds for curves of any shape and size.
func (m *Model) Whole() *Model {
	whole := *m
	whole.Groups = slices.Clone(m.Groups)
	for k, g := range m.Groups {
		if g.blocks != nil {
			whole.Groups[k] = g.blocks.whole
		}
	}
	return &whole
}

// split fails if the weights are singular to rounding.
func (m *Model) split(g Group) (split Group, ok bool) {
	rows, b := simd.Pad(g.Rows), &blocks{first: []int{0}, whole: g}
	split = Group{Members: g.Members, Variance: g.Variance, blocks: b}
	var q []float64
	for k, series := range g.Members {
		// The search for a basis is cheaper in the coordinates of the member's own slices.
		own, triangle, ok := factorise(g.Weights[k], g.Rows, m.Towers[0].Curves[series].Points)
		if !ok {
			return g, false
		}
		points, padded := len(own)/rows, simd.Pad(len(own)/rows)
		weights := simd.Pack(points, points, func(row, col int) float64 { return triangle[col*padded+row] })
		basis := m.basisOf(series, weights, points, g.Signals[k])
		count := len(basis) / max(padded, 1)
		split.Weights = append(split.Weights, simd.Pack(count, points, func(row, col int) float64 {
			return simd.Dot(basis[row*padded:][:padded], triangle[col*padded:])
		}))
		q = append(q, make([]float64, count*rows)...)
		simd.Product(q[b.first[k]*rows:], rows, own, rows, rows, points, basis, padded, count, false)
		b.first = append(b.first, len(q)/rows)
	}
	n := len(q) / rows
	stride := simd.Pad(n)
	metric := make([]float64, n*stride)
	simd.Gram(metric, stride, q, rows, rows, n)
	for k, first := range b.first[:len(g.Members)] {
		b.metric = append(b.metric, simd.Pack(n, b.first[k+1]-first, func(row, col int) float64 {
			return metric[max(row, first+col)*stride+min(row, first+col)]
		}))
	}
	b.dual = simd.Pack(n, g.Rows, func(row, col int) float64 { return q[row*rows+col] })
	if simd.Cholesky(metric, stride, n, n, rounding) >= 0 {
		return g, false
	}
	split.Rows, split.Data = n, b.coordinates(q, metric)
	return split, true
}

// factorise writes the first rows of some weights as Q·R, up to the last column that has any. Q's columns
// are orthonormal, R is upper triangular, and both are padded.
func factorise(weights *simd.Packed, rows, points int) (q, r []float64, ok bool) {
	padded, count := simd.Pad(rows), points
	q = make([]float64, points*padded)
	weights.Unpack(q, rows, points)
	for count > 0 && length(q[(count-1)*padded:][:padded]) == 0 {
		count--
	}
	stride := simd.Pad(count)
	r = make([]float64, count*stride)
	if simd.Gram(r, stride, q, padded, padded, count); simd.Cholesky(r, stride, count, count, rounding) >= 0 {
		return nil, nil, false
	}
	for j := range count {
		column, factors := q[j*padded:][:padded], r[j*stride:][:stride]
		clear(factors[j+1:])
		floats.Scale(-1, column)
		simd.Combine(column, q, padded, factors[:j])
		floats.Scale(-1/factors[j], column)
	}
	return q[:count*padded], r, true
}

// coordinates fits Q·y to the data, given the metric's Cholesky factor, and sets the rest.
func (b *blocks) coordinates(q, factor []float64) (y []float64) {
	const passes = 3 // Each wins back the digits that the normal equations lose.
	n := b.first[len(b.metric)]
	stride := simd.Pad(n)
	y, b.rest = make([]float64, stride), make([]float64, simd.Pad(b.whole.Rows))
	copy(b.rest, b.whole.Data[:b.whole.Rows])
	step := make([]float64, stride)
	for range passes {
		b.dual.Mul(step, stride, stride, b.rest, len(b.rest), 1)
		simd.Solve(factor, stride, step[:n])
		simd.SolveTransposed(factor, stride, step[:n])
		simd.Axpy(y, 1, step)
		floats.Scale(-1, step)
		simd.Combine(b.rest, q, len(b.rest), step[:n])
	}
	return y
}

// weigh sets dst to the group's metric times a vector of its coordinates.
func (g *Group) weigh(dst, vector []float64) {
	if g.blocks == nil {
		copy(dst, vector)
		return
	}
	clear(dst)
	for k, metric := range g.blocks.metric {
		metric.MulAdd(dst, len(dst), simd.Pad(g.Rows), vector[g.blocks.first[k]:], len(vector), 1)
	}
}
