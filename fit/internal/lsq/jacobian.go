package lsq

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
	for k := range s.Work {
		w := &s.Work[k]
		residual, stride := len(w.Linear), w.stride()
		clear(w.from(residual + 1)[:n*stride])
		for member := range w.Members {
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

// addSlopes adds one series' share to the group's Jacobian.
func (s *Solver) addSlopes(w *Work, member int, g *genome.Genotype) {
	i, jacobian, stride := w.Members[member], len(w.Linear)+1, w.stride()
	n := len(s.Series[i].Sites)
	first, count := s.Basis.EnergySlopes(s.slopes, g, i)
	w.Weights[member].MulAdd(w.from(jacobian+first), stride, stride, s.slopes[first*n:], n, count)
	tied := w.tied[w.firstTied[member]*stride:]
	for _, slope := range s.Basis.TiedSlopes(g, i) {
		simd.Axpy(w.from(jacobian + slope.Parameter)[:stride], slope.Value, tied[slope.Term*stride:])
	}
}

// Pulls returns, for each series, half of the rate at which χ² falls with the amplitude of one of
// its terms.
func (s *Solver) Pulls(g *genome.Genotype, term int) []float64 {
	s.Evaluate(g)
	pulls := make([]float64, len(s.Series))
	for k := range s.Work {
		w := &s.Work[k]
		stride := w.stride()
		column := w.from(len(w.Linear) + 1)[:stride]
		for member, i := range w.Members {
			n := len(s.Series[i].Sites)
			w.Weights[member].Mul(column, stride, stride, s.curves[i][term*n:], n, 1)
			pulls[i] = simd.Dot(column[:w.rows], w.Residual())
		}
	}
	return pulls
}
