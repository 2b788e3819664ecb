package ladder

import (
	"math"
	"math/bits"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/genome"
)

// subsetSearch finds the best subset of one series' terms by branch and bound. The amplitudes of
// the other series follow freely. A subset has a bit for each term.
type subsetSearch struct {
	scorer  *score.Scorer
	g       *genome.Genotype
	series  int
	terms   []model.Term
	columns []lsq.Column
	// prices are the falls in χ² that pay for each term.
	prices [model.MaxTerms]float64
	// lengths are the columns' squares, and floor is χ² with every term.
	lengths []float64
	floor   float64
	// losses holds how far χ² lies above that, at least, without each term.
	losses [model.MaxTerms]float64
	best   uint
	cost   float64
	// tables holds the series' own table at each depth of the search.
	tables [model.MaxTerms + 1][(model.MaxTerms + 1) * (model.MaxTerms + 1)]float64
}

func (b *subsetSearch) table(depth int) lsq.SweepTable {
	return lsq.SweepTable{Values: b.tables[depth][:], Stride: len(b.columns) + 1, Target: len(b.columns)}
}

// withdraw takes the series out of the count of holders, and prices its terms.
func (b *subsetSearch) withdraw(holders []int) {
	for j, term := range b.g.Rows[b.series] {
		if !b.columns[j].Clamped {
			holders[term.Index]--
		}
		b.prices[j] = b.scorer.TermPrice(holders[term.Index], len(b.g.Rows))
	}
}

// run searches the columns from first on in the group's table.
func (b *subsetSearch) run(group lsq.SweepTable, first int, lengths []float64) uint {
	own, n := b.table(0), len(b.columns)
	for j := range n + 1 {
		source := group.Row(group.Target)
		if j < n {
			source = group.Row(first + j)
		}
		copy(own.Row(j), source[first:first+n])
		own.Row(j)[n] = source[group.Target]
	}
	for j, column := range b.columns {
		if !column.Clamped {
			b.best |= 1 << j
		}
	}
	b.lengths, b.cost = lengths, lsq.Hopeless
	b.consider(own, b.best)
	for j, column := range b.columns {
		if !column.Clamped {
			own.Sweep(j)
		}
	}
	full, swept := b.branch(0), 0
	for j := range n {
		if b.independent(full, j) {
			full.Sweep(j)
			swept++
		}
	}
	for j := 0; j < n && swept == n; j++ {
		b.losses[j] = full.Coefficient(j) * full.Coefficient(j) / math.Abs(full.Row(j)[j])
	}
	b.floor = full.Chi2()
	b.extend(0, 0, 0)
	return b.best
}

// branch copies the table of one depth to the next.
func (b *subsetSearch) branch(depth int) lsq.SweepTable {
	next := b.table(depth + 1)
	copy(next.Values[:next.Stride*next.Stride], b.tables[depth][:])
	return next
}

func (b *subsetSearch) independent(t lsq.SweepTable, j int) bool {
	const margin = 1e3 // for the rounding that repeated sweeps gather
	return t.Row(j)[j] > margin*lsq.Collinear*b.lengths[j]
}

// extend tries every way of adding heavier terms to a subset, which has lost so much by the lighter
// ones that it lacks.
func (b *subsetSearch) extend(subset uint, depth int, lost float64) {
	for j := bits.Len(subset); j < len(b.columns) && b.floor+lost+float64(b.scorer.LeastTermPrice()*float64(depth+1)) < b.cost; j++ {
		if b.independent(b.table(depth), j) {
			next := b.branch(depth)
			next.Sweep(j)
			b.consider(next, subset|1<<j)
			b.extend(subset|1<<j, depth+1, lost)
		}
		lost = max(lost, b.losses[j])
	}
}

// consider keeps a subset whose signs are allowed and whose cost, in units of χ², is the least yet.
func (b *subsetSearch) consider(t lsq.SweepTable, subset uint) {
	cost := t.Chi2()
	for rest := subset; rest != 0; rest &= rest - 1 {
		cost += b.prices[bits.TrailingZeros(rest)]
	}
	if !(cost < b.cost-leastGain) {
		return
	}
	terms := b.g.Rows[b.series]
	for j, column := range b.columns {
		if terms[j].Amplitude = 0; subset>>j&1 == 1 {
			terms[j].Amplitude = t.Coefficient(j)
		}
		if column.Positive && terms[j].Amplitude < 0 {
			return
		}
	}
	if bits.OnesCount(subset) > 1 {
		cost += b.scorer.LightTermPrice(b.g, b.series, b.terms, bits.TrailingZeros(subset))
	}
	if cost < b.cost-leastGain {
		b.best, b.cost = subset, cost
	}
}
