package ladder

import (
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// Regroup chooses o's terms, and then refines o.
func (s *Climber) Regroup(o *genome.Organism, steps int) {
	s.ChooseTerms(o)
	s.Refine(o, steps)
}

// ChooseTerms gives each correlator in turn the best of all subsets of o's states, with the energies
// held. Where states lie close, no change of a single term leads there. It does not score o.
func (s *Climber) ChooseTerms(o *genome.Organism) {
	o.Reduce()
	if g := &o.Genotype; len(g.Rows) > 1 && s.Traits.Sparse && s.Evaluate(g) < lsq.Hopeless {
		s.Complete(g)
		var holders [model.MaxStates]int
		for _, row := range g.Rows {
			for _, term := range row {
				if term.Amplitude != 0 {
					holders[term.Index]++
				}
			}
		}
		for k := range s.Work {
			s.chooseInGroup(&s.Work[k], g, holders[:])
		}
		score.DropZeroTerms(g)
	}
}

// chooseInGroup zeroes the amplitudes of the terms to leave out. Here a clamped column is one that
// is out of the fit. It keeps holders, the count of the rows that hold each state, up to date.
func (s *Climber) chooseInGroup(w *lsq.Work, g *genome.Genotype, holders []int) {
	const maxPasses = 4 // By judgement. It bounds the cost where the choices keep changing.
	table, lengths, ok := s.Swept(w, g)
	if !ok {
		return
	}
	search := subsetSearch{scorer: s.Scorer, g: g}
	// The series take turns until each has seen the last change.
	for turn, settled, first := 0, 0, 0; settled < len(w.Members) && turn < maxPasses*len(w.Members); turn, settled = turn+1, settled+1 {
		i := w.Members[turn%len(w.Members)]
		terms := s.Basis.Terms(g, i)
		search.series, search.terms = i, model.OfOneState(terms)
		search.columns = w.Linear[first:][:len(search.terms)]
		search.withdraw(holders)
		best := search.run(table, first, lengths[first:])
		for j, term := range g.Rows[i] {
			holders[term.Index] += int(best >> j & 1)
			if column := &search.columns[j]; column.Clamped == (best>>j&1 == 1) {
				table.Sweep(first + j)
				column.Clamped, settled = !column.Clamped, 0
			}
		}
		first = (first + len(terms)) % len(w.Linear)
	}
	for j, column := range w.Linear {
		if *column.Value = table.Coefficient(j); column.Clamped || !simd.Finite(*column.Value) {
			*column.Value = 0
		}
	}
}

// Share decides anew which correlators hold which of o's states: it offers every state to every
// row, refines, takes away the terms that the data do not need, and refines again.
func (s *Climber) Share(o *genome.Organism, steps int) {
	o.Reduce()
	s.Complete(&o.Genotype)
	if len(o.Rows) > 1 && s.Traits.Sparse {
		s.Minimize(&o.Genotype, steps)
		s.prune(&o.Genotype)
	}
	s.Refine(o, steps)
}

// prune removes terms one at a time, the least needed first, while that lowers the score.
func (s *Climber) prune(g *genome.Genotype) {
	if s.Evaluate(g) >= lsq.Hopeless {
		return
	}
	worth := s.LeastTermPrice()
	for k := range s.Work {
		s.Work[k].Eliminate(worth, worth+s.FaintTermPrice())
	}
	score.DropZeroTerms(g)
	g.Reduce()
}
