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
	// tables[d] is what the first d terms of path leave unexplained of the heavier ones and the target.
	tables [model.MaxTerms + 1]table
	path   [model.MaxTerms]int
}

// table is the upper triangle of a Gram matrix, whose last row is the target's.
type table [model.MaxTerms + 1][model.MaxTerms + 1]float64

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
	own, n := &b.tables[0], len(b.columns)
	for j := range n {
		source := group.Row(first + j)
		copy(own[j][:n], source[first:])
		own[j][n] = source[group.Target]
	}
	own[n][n] = group.Chi2()
	b.lengths, b.best, b.cost = lengths, 0, lsq.Hopeless
	cost := own[n][n]
	for j, column := range b.columns {
		if *column.Value = 0; !column.Clamped {
			*column.Value, b.best, cost = own[j][n], b.best|1<<j, cost+b.prices[j]
		}
	}
	b.consider(b.best, cost)
	b.bound(own)
	b.extend(0, 0, 0, 0)
	return b.best
}

// bound takes the series' terms out of its table, and measures the floor and the losses.
func (b *subsetSearch) bound(own *table) {
	n, full := len(b.columns), &b.tables[1]
	*full = *own
	independent := true
	for j, column := range b.columns {
		switch {
		case !column.Clamped:
			own.sweep(j, n)
		case b.independent(full, j):
			full.sweep(j, n)
		default:
			independent = false
		}
	}
	for j := range n {
		if b.losses[j] = 0; independent {
			b.losses[j] = full[j][n] * full[j][n] / math.Abs(full[j][j])
		}
	}
	b.floor = full[n][n]
}

// sweep is [lsq.SweepTable.Sweep] for a table of n columns.
func (t *table) sweep(k, n int) {
	var pivot [len(t)]float64
	for i := range n + 1 {
		pivot[i] = t[min(i, k)][max(i, k)]
	}
	inverse := 1 / pivot[k]
	for i := range n + 1 {
		row, ratio := t[i][:n+1], pivot[i]*inverse
		for j := i; j < len(row); j++ {
			row[j] -= float64(ratio * pivot[j])
		}
	}
	for i := range n + 1 {
		t[min(i, k)][max(i, k)] = pivot[i] * math.Abs(inverse)
	}
	t[k][k] = -inverse
}

func (b *subsetSearch) independent(t *table, j int) bool {
	const margin = 1e3 // for the rounding that repeated sweeps gather
	return t[j][j] > margin*lsq.Collinear*b.lengths[j]
}

// extend tries every way of adding heavier terms to a subset, which has paid so much for those that it
// holds, and lost so much by the lighter ones that it lacks.
func (b *subsetSearch) extend(subset uint, depth int, paid, lost float64) {
	t, n, least := &b.tables[depth], len(b.columns), b.scorer.LeastTermPrice()
	for j := bits.Len(subset); j < n && b.floor+lost+paid+least < b.cost; j++ {
		if b.independent(t, j) {
			b.path[depth] = j
			price := paid + b.prices[j]
			if cost := t[n][n] - t[j][n]*t[j][n]/t[j][j] + price; cost < b.cost-leastGain {
				b.solve(depth)
				b.consider(subset|1<<j, cost)
			}
			if j+1 < n && b.floor+lost+price+least < b.cost {
				t.eliminate(&b.tables[depth+1], j, n)
				b.extend(subset|1<<j, depth+1, price, lost)
			}
		}
		lost = max(lost, b.losses[j])
	}
}

// eliminate writes to rest what column k leaves unexplained of the later ones.
func (t *table) eliminate(rest *table, k, n int) {
	pivot, inverse := t[k][:n+1], 1/t[k][k]
	for i := k + 1; i < len(pivot); i++ {
		ratio := pivot[i] * inverse
		for j := i; j < len(pivot); j++ {
			rest[i][j] = t[i][j] - float64(ratio*pivot[j])
		}
	}
}

// solve gives the series the amplitudes of the terms on the path up to a depth.
func (b *subsetSearch) solve(depth int) {
	terms := b.g.Rows[b.series]
	for j := range terms {
		terms[j].Amplitude = 0
	}
	for d := depth; d >= 0; d-- {
		row := &b.tables[d][b.path[d]]
		sum := row[len(b.columns)]
		for _, j := range b.path[d+1 : depth+1] {
			sum -= float64(row[j] * terms[j].Amplitude)
		}
		terms[b.path[d]].Amplitude = sum / row[b.path[d]]
	}
}

// consider keeps the subset that has the amplitudes, if their signs are allowed and its cost, in
// units of χ², is the least yet.
func (b *subsetSearch) consider(subset uint, cost float64) {
	for _, column := range b.columns {
		if column.Positive && *column.Value < 0 {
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
