package fit

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// Share decides anew which correlators hold which of o's states: it offers every state to every
// row, refines, takes away the terms that the data do not need, and refines again.
func (s *Solver) Share(o *genome.Organism, steps int) {
	o.Reduce()
	s.complete(&o.Genotype)
	if len(o.Rows) > 1 && !s.factorised() {
		s.minimize(&o.Genotype, steps)
		s.prune(&o.Genotype)
	}
	s.Refine(o, steps)
}

// complete gives each row of a reduced genotype a term for every state, as far as it has room.
func (s *Solver) complete(g *genome.Genotype) {
	for r, row := range g.Rows {
		for m := range g.States {
			if len(row) == s.space.MaxTerms {
				break
			}
			if m >= len(row) || int(row[m].Index) != m {
				row = slices.Insert(row, m, genome.Term{Index: uint8(m)})
			}
		}
		g.Rows[r] = row
	}
}

// prune removes terms one at a time, the least needed first, while that lowers the score.
func (s *Solver) prune(g *genome.Genotype) {
	if s.evaluate(g) >= hopeless {
		return
	}
	worth := 2 * s.setup.Goodness.Dispersion
	if s.settings.Criterion == criterionChi2Dof {
		worth = 1
	}
	for k := range s.work {
		s.work[k].eliminate(worth, worth+lightTermCharge)
	}
	dropZeroTerms(g)
	g.Reduce()
}

// eliminate zeroes each term that lowers χ² by less than its worth. Removing one changes the
// others by a rank-one update of their covariance, so nothing is refitted.
func (w *blockWork) eliminate(worth, worthOfLightest float64) {
	n, stride := len(w.linear), w.gramStride
	covariance := w.gram // The Gram matrix is not needed again.
	for j := range n {
		row := covariance[j*stride:][:n]
		clear(row)
		row[j] = 1
		simd.Solve(w.factor, stride, row)
		simd.SolveTransposed(w.factor, stride, row)
	}
	for {
		victim, least := -1, 0.0
		previous := -1 // The series of the last term still in the fit.
		for j, column := range w.linear {
			if column.clamped {
				continue
			}
			needed := worth
			if column.series != previous {
				needed = worthOfLightest
			}
			previous = column.series
			if surplus := *column.value**column.value/covariance[j*stride+j] - needed; surplus < least && !column.constant {
				victim, least = j, surplus
			}
		}
		if victim < 0 {
			return
		}
		row := covariance[victim*stride:][:n]
		shift := *w.linear[victim].value / row[victim]
		w.linear[victim].clamped, *w.linear[victim].value = true, 0
		for j, column := range w.linear {
			if !column.clamped {
				*column.value -= shift * row[j]
				simd.Axpy(covariance[j*stride:][:n], -row[j]/row[victim], row)
			}
		}
	}
}

// dropZeroTerms leaves each row at least one term.
func dropZeroTerms(g *genome.Genotype) {
	for r, row := range g.Rows {
		first := row[0]
		if g.Rows[r] = slices.DeleteFunc(row, func(term genome.Term) bool { return term.Amplitude == 0 }); len(g.Rows[r]) == 0 {
			g.Rows[r] = append(g.Rows[r], first)
		}
	}
}
