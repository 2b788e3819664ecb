package noise

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
)

const (
	// fewestSteps is the least number of members that are stepped. Fewer hardly repay the factorisation.
	fewestSteps = 6
	// leastStepPivot leaves a stepped χ² about eight digits.
	leastStepPivot = 1e-8
)

// Stepped returns a group with the same χ² from one start, in which each member reaches only as many
// rows as it and the earlier members have points. That saves two thirds of the products between their
// columns. Its rows are no longer sites, so it serves only to fit. It may be g itself.
func (g *Group) Stepped(all []*series.Series, start int) *Group {
	if len(g.Members) < fewestSteps {
		return g
	}
	rows := g.CountFrom(start)
	stride := simd.Pad(rows)
	columns, firsts := g.columnsByMember(all, start)
	factor := make([]float64, rows*stride)
	if simd.Gram(factor, stride, columns, stride, stride, rows); simd.Cholesky(factor, stride, rows, rows, leastStepPivot) >= 0 {
		return g
	}
	mean := g.unwhitened(columns, firsts)
	stepped := &Group{Members: g.Members, Sites: g.Sites[:rows], Data: make([]float64, stride)}
	for k, i := range g.Members {
		first, end, n := firsts[k], firsts[k+1], len(all[i].Sites)
		stepped.Reach = append(stepped.Reach, simd.Pad(end))
		stepped.Weights = append(stepped.Weights, simd.Pack(rows, n, func(row, slice int) float64 {
			if at := first + slice; row <= at && at < end {
				return factor[at*stride+row]
			}
			return 0
		}))
		own := make([]float64, n)
		copy(own, mean[first:end])
		stepped.Weights[k].MulAdd(stepped.Data, stride, stride, own, n, 1)
	}
	return stepped
}

// columnsByMember returns the padded columns of W from a start on. Those of member k begin at firsts[k].
func (g *Group) columnsByMember(all []*series.Series, start int) (columns []float64, firsts []int) {
	rows := g.CountFrom(start)
	stride := simd.Pad(rows)
	columns, firsts = make([]float64, rows*stride), []int{0}
	for k, i := range g.Members {
		count := all[i].CountFrom(start)
		g.Weights[k].Unpack(columns[firsts[k]*stride:], rows, count)
		firsts = append(firsts, firsts[k]+count)
	}
	return columns, firsts
}

// unwhitened solves those columns for the data, which may be a resample's.
func (g *Group) unwhitened(columns []float64, firsts []int) []float64 {
	rows := firsts[len(g.Members)]
	mean, rest, next := make([]float64, rows), slices.Clone(g.Data[:rows]), slices.Clone(firsts)
	for row, owner := range g.Owners[:rows] {
		at := &next[slices.Index(g.Members, owner)]
		column := columns[*at*simd.Pad(rows):]
		mean[*at] = rest[row] / column[row]
		simd.Axpy(rest[row:], -mean[*at], column[row:])
		*at++
	}
	return mean
}
