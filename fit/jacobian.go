package fit

import (
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// linearize fills s.normal for the genotype evaluated last. Its first column is the gradient Jᵀr,
// and the rest is JᵀJ, with Kaufman's Jacobian: the slopes less what the amplitudes can absorb.
func (s *Solver) linearize(g *genome.Genotype) {
	n := s.nonlinear(g)
	s.normalStride = simd.Pad(n + 1)
	normal := s.normal[:(n+1)*s.normalStride]
	clear(normal)
	for k := range s.work {
		w := &s.work[k]
		residual, stride := len(w.linear), w.stride()
		clear(w.from(residual + 1)[:n*stride])
		for member := range w.members {
			s.addSlopes(w, member, g)
		}
		w.trim(residual+1, n)
		w.project(n)
		if k == 0 {
			simd.Gram(normal, s.normalStride, w.from(residual), stride, stride, n+1)
			continue
		}
		clear(s.partial[:len(normal)])
		simd.Gram(s.partial, s.normalStride, w.from(residual), stride, stride, n+1)
		simd.Axpy(normal, 1, s.partial)
	}
	s.addPriorSlopes(g)
}

// addSlopes adds one series' share to the block's Jacobian.
func (s *Solver) addSlopes(w *blockWork, member int, g *genome.Genotype) {
	i := w.members[member]
	c, states, first, stride := s.series[i], len(g.States), len(w.linear)+1, w.stride()
	n, terms := len(c.times), s.termsOf(g, i)
	lowest, highest := states, 0
	clear(s.columns[:n*states])
	for _, term := range terms {
		m := int(term.Index)
		lowest, highest = min(lowest, m), max(highest, m)
		s.slope(s.columns[m*n:][:n], &s.lags[i], g, m, term.Amplitude)
	}
	w.weights[member].MulAdd(w.from(first+lowest), stride, stride, s.columns[lowest*n:], n, highest-lowest+1)
	if !s.factorised() {
		return
	}
	for _, pair := range [2][2]int{{c.row, c.col}, {c.col, c.row}} {
		operator, partner := pair[0], pair[1]
		for m, term := range g.Rows[partner] {
			column := w.from(first + states*(1+operator) + m)[:stride]
			simd.Axpy(column, term.Amplitude*s.overlapScales[operator], w.elementTerms(member, states)[m*stride:])
		}
	}
}
