package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// blocks are a group's coordinates in which each member has rows of its own. A curve then fills one
// block and not all rows, which makes the normal matrix cheaper by about the number of members.
//
// Each member's weights W_i are Q_i·R_i, with orthonormal Q_i. Its block holds R_i times its values,
// and χ² is rᵀ·M·r with the metric M = QᵀQ. As M is the identity within a block, no digits are lost.
type blocks struct {
	// Member i has the rows from first[i] to first[i+1], and metric[i] holds those columns of M.
	first  []int
	metric []*simd.Packed
	// dual is Qᵀ. It turns a whitened vector of so many points into M times its coordinates.
	dual   *simd.Packed
	points int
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

// split fails if the weights are singular to rounding.
func (m *Model) split(g Group) (split Group, ok bool) {
	rows, b := simd.Pad(g.Rows), &blocks{first: []int{0}, points: g.Rows}
	split = Group{Members: g.Members, Variance: g.Variance, blocks: b}
	var q []float64
	for k, series := range g.Members {
		columns := fittedColumns(g.Weights[k], g.Rows, m.Towers[0].Curves[series].Points)
		factor, ok := orthonormalise(columns, rows)
		if !ok {
			return g, false
		}
		count := len(columns) / rows
		split.Weights = append(split.Weights, simd.Pack(count, count, func(row, col int) float64 {
			if row > col {
				return 0
			}
			return factor[col*simd.Pad(count)+row]
		}))
		q = append(append(q, columns...), make([]float64, (simd.Pad(count)-count)*rows)...)
		b.first = append(b.first, len(q)/rows)
	}
	n := len(q) / rows
	metric := make([]float64, n*n)
	simd.Gram(metric, n, q, rows, rows, n)
	for k, first := range b.first[:len(g.Members)] {
		b.metric = append(b.metric, simd.Pack(n, b.first[k+1]-first, func(row, col int) float64 {
			return metric[max(row, first+col)*n+min(row, first+col)]
		}))
	}
	b.dual = simd.Pack(n, g.Rows, func(row, col int) float64 { return q[row*rows+col] })
	split.Rows = n
	split.Data, ok = b.coordinates(g.Data[:g.Rows], q, metric)
	return split, ok
}

// fittedColumns returns the first rows of some weights, padded, up to the last column that has any.
func fittedColumns(weights *simd.Packed, rows, points int) []float64 {
	identity, padded := make([]float64, points*points), simd.Pad(rows)
	for j := range points {
		identity[j*points+j] = 1
	}
	columns, count := make([]float64, points*padded), 0
	weights.Mul(columns, padded, padded, identity, points, points)
	for j, column := range slices.Collect(slices.Chunk(columns, padded)) {
		if clear(column[rows:]); slices.ContainsFunc(column, func(weight float64) bool { return weight != 0 }) {
			count = j + 1
		}
	}
	return columns[:count*padded]
}

// orthonormalise turns columns W into Q, and returns the Cholesky factor Rᵀ of their Gram matrix.
func orthonormalise(columns []float64, rows int) (factor []float64, ok bool) {
	count := len(columns) / rows
	stride := simd.Pad(count)
	factor = make([]float64, count*stride)
	if simd.Gram(factor, stride, columns, rows, rows, count); simd.Cholesky(factor, stride, count, count, rounding) >= 0 {
		return nil, false
	}
	known := make([]float64, rows)
	for j := range count {
		clear(known)
		simd.Combine(known, columns, rows, factor[j*stride:][:j])
		for i, value := range known {
			columns[j*rows+i] = (columns[j*rows+i] - value) / factor[j*stride+j]
		}
	}
	return factor, true
}

// coordinates solves Q·y = data, and uses the metric up.
func (b *blocks) coordinates(data, q, metric []float64) (y []float64, ok bool) {
	const passes = 3 // Each wins back the digits that the normal equations lose.
	n, rows := b.first[len(b.metric)], simd.Pad(len(data))
	for j := range n {
		if metric[j*n+j] == 0 { // a row of padding
			metric[j*n+j] = 1
		}
	}
	if simd.Cholesky(metric, n, n, n, rounding) >= 0 {
		return nil, false
	}
	y = make([]float64, n)
	excess, step := make([]float64, rows), make([]float64, n)
	for range passes {
		clear(excess)
		simd.Combine(excess, q, rows, y)
		simd.Axpy(excess[:len(data)], -1, data)
		b.dual.Mul(step, n, n, excess, rows, 1)
		simd.Solve(metric, n, step)
		simd.SolveTransposed(metric, n, step)
		simd.Axpy(y, -1, step)
	}
	return y, true
}

// weigh sets dst to the group's metric times a vector of its coordinates.
func (g *Group) weigh(dst, vector []float64) {
	if g.blocks == nil {
		copy(dst, vector)
		return
	}
	clear(dst)
	for k, metric := range g.blocks.metric {
		metric.MulAdd(dst, g.Rows, g.Rows, vector[g.blocks.first[k]:], g.Rows, 1)
	}
}
