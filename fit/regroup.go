package fit

import (
	"math"
	"math/bits"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// Regroup gives each correlator in turn the best of all subsets of o's states, with the energies
// held, and then refines o. Where states lie close, no change of a single term leads there.
func (s *Solver) Regroup(o *genome.Organism, steps int) {
	o.Reduce()
	if g := &o.Genotype; len(g.Rows) > 1 && !s.factorised() && s.evaluate(g) < hopeless {
		s.complete(g)
		var holders [maxStates]int
		for _, row := range g.Rows {
			for _, term := range row {
				if term.Amplitude != 0 {
					holders[term.Index]++
				}
			}
		}
		for k := range s.work {
			s.regroupBlock(&s.work[k], g, holders[:])
		}
		dropZeroTerms(g)
	}
	s.Refine(o, steps)
}

// regroupBlock zeroes the amplitudes of the terms to leave out. Here a clamped column is one that
// is out of the fit. It keeps holders, the count of the rows that hold each state, up to date.
func (s *Solver) regroupBlock(w *blockWork, g *genome.Genotype, holders []int) {
	const maxPasses = 4
	s.whitenColumns(w, g)
	table, ok := w.sweptGram()
	if !ok {
		return
	}
	for pass, changed := 0, true; changed && pass < maxPasses; pass++ {
		changed = false
		first := 0
		for _, i := range w.members {
			search := subsetSearch{solver: s, g: g, series: i, columns: w.linear[first:][:len(g.Rows[i])]}
			search.withdraw(holders)
			best := search.run(table, first, w.factor[first:])
			for j, term := range g.Rows[i] {
				holders[term.Index] += int(best >> j & 1)
				if column := &search.columns[j]; column.clamped == (best>>j&1 == 1) {
					table.sweep(first + j)
					column.clamped, changed = !column.clamped, true
				}
			}
			for first < len(w.linear) && w.linear[first].series == i {
				first++
			}
		}
	}
	for j, column := range w.linear {
		if *column.value = table.coefficient(j); column.clamped || !finite(*column.value) {
			*column.value = 0
		}
	}
}

// sweptGram returns the table of the block's columns, with those that have an amplitude in the
// fit. It leaves the columns' squared lengths in w.factor.
func (w *blockWork) sweptGram() (table sweepTable, ok bool) {
	n, stride := len(w.linear), w.stride()
	// The residual stands in for the data, whose square would drown χ² in rounding.
	for j, column := range w.linear {
		w.solution[j] = -*column.value
	}
	simd.Combine(w.from(n)[:stride], w.whitened, stride, w.solution[:n])
	table = sweepTable{values: w.gram, stride: simd.Pad(n + 1), target: n}
	simd.Gram(table.values, table.stride, w.whitened, stride, stride, n+1)
	for i := range n + 1 {
		for j, value := range table.row(i)[:i] {
			table.row(j)[i] = value
		}
		w.factor[i] = table.row(i)[i]
	}
	for j := range w.linear {
		column := &w.linear[j]
		if column.clamped = *column.value == 0; column.clamped {
			continue
		}
		if !(table.row(j)[j] > collinear*w.factor[j]) {
			return table, false
		}
		table.sweep(j)
		table.row(j)[n] += *column.value
		table.row(n)[j] += *column.value
	}
	return table, true
}

// subsetSearch finds the best subset of one series' terms by branch and bound. The amplitudes of
// the other series follow freely. A subset has a bit for each term.
type subsetSearch struct {
	solver  *Solver
	g       *genome.Genotype
	series  int
	columns []linearColumn
	// prices are the falls in χ² that pay for each term.
	prices [maxTerms]float64
	// lengths are the columns' squares, and floor is χ² with every term.
	lengths []float64
	floor   float64
	best    uint
	cost    float64
	// tables holds the series' own table at each depth of the search.
	tables [maxTerms + 1][(maxTerms + 1) * (maxTerms + 1)]float64
}

func (b *subsetSearch) table(depth int) sweepTable {
	return sweepTable{values: b.tables[depth][:], stride: len(b.columns) + 1, target: len(b.columns)}
}

// withdraw takes the series out of the count of holders, and prices its terms. A term of a state
// that few others hold adds to sharingCharge.
func (b *subsetSearch) withdraw(holders []int) {
	s, rows := b.solver, len(b.g.Rows)
	for j, term := range b.g.Rows[b.series] {
		if !b.columns[j].clamped {
			holders[term.Index]--
		}
		b.prices[j] = s.termWorth()
		if others := holders[term.Index]; others < rows/2 && s.settings.Criterion != criterionChi2Dof {
			b.prices[j] *= 1 + math.Log(float64(rows-others)/float64(others+1))
		}
	}
}

// run searches the columns from first on in the block's table.
func (b *subsetSearch) run(block sweepTable, first int, lengths []float64) uint {
	own, n := b.table(0), len(b.columns)
	for j := range n + 1 {
		source := block.row(block.target)
		if j < n {
			source = block.row(first + j)
		}
		copy(own.row(j), source[first:first+n])
		own.row(j)[n] = source[block.target]
	}
	for j, column := range b.columns {
		if !column.clamped {
			b.best |= 1 << j
		}
	}
	b.lengths, b.cost = lengths, hopeless
	b.consider(own, b.best)
	for j, column := range b.columns {
		if !column.clamped {
			own.sweep(j)
		}
	}
	full := b.branch(0)
	for j := range n {
		if b.independent(full, j) {
			full.sweep(j)
		}
	}
	b.floor = full.chi2()
	b.extend(0, 0)
	return b.best
}

// branch copies the table of one depth to the next.
func (b *subsetSearch) branch(depth int) sweepTable {
	next := b.table(depth + 1)
	copy(next.values[:next.stride*next.stride], b.tables[depth][:])
	return next
}

func (b *subsetSearch) independent(t sweepTable, j int) bool {
	return t.row(j)[j] > 1e3*collinear*b.lengths[j]
}

// extend tries every way of adding heavier terms to a subset.
func (b *subsetSearch) extend(subset uint, depth int) {
	for j := bits.Len(subset); j < len(b.columns) && b.floor+b.solver.termWorth()*float64(depth+1) < b.cost; j++ {
		if b.independent(b.table(depth), j) {
			next := b.branch(depth)
			next.sweep(j)
			b.consider(next, subset|1<<j)
			b.extend(subset|1<<j, depth+1)
		}
	}
}

// consider keeps a subset whose signs are allowed and whose cost, in units of χ², is the least yet.
func (b *subsetSearch) consider(t sweepTable, subset uint) {
	s, cost := b.solver, t.chi2()
	for rest := subset; rest != 0; rest &= rest - 1 {
		cost += b.prices[bits.TrailingZeros(rest)]
	}
	if !(cost < b.cost-leastGain) {
		return
	}
	terms := b.g.Rows[b.series]
	for j, column := range b.columns {
		if terms[j].Amplitude = 0; subset>>j&1 == 1 {
			terms[j].Amplitude = t.coefficient(j)
		}
		if column.positive && terms[j].Amplitude < 0 {
			return
		}
	}
	if bits.OnesCount(subset) > 1 && s.settings.Criterion != criterionChi2Dof {
		pull, _ := s.prominence(b.g, b.series, terms, bits.TrailingZeros(subset))
		cost += lightTermCharge * s.setup.Goodness.Dispersion * min(max((solidPull-pull)/(solidPull-faintPull), 0), 1)
	}
	if cost < b.cost-leastGain {
		b.best, b.cost = subset, cost
	}
}

// termWorth is the fall in χ² that pays for one more amplitude.
func (s *Solver) termWorth() float64 {
	if s.settings.Criterion == criterionChi2Dof {
		return 1
	}
	return 2 * s.setup.Goodness.Dispersion
}
