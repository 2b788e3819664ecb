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
		s.chooseColumns(w, g)
		residual, stride, count := len(w.Linear), w.stride(), len(w.parameters)
		clear(w.from(residual + 1)[:count*stride])
		for member := range w.Members {
			s.addSlopes(w, member, g)
		}
		w.trim(residual+1, count)
		w.project(count)
		if k == 0 && count == n {
			simd.Gram(normal, s.normalStride, w.from(residual), stride, stride, n+1)
			continue
		}
		simd.Gram(s.partial, count+1, w.from(residual), stride, stride, count+1)
		s.addPartial(w)
	}
	s.addPriorSlopes(g)
}

// chooseColumns gives a group's Jacobian a column for each energy, and for the other parameters that
// its series depend on. An element of a matrix has those of two operators alone.
func (s *Solver) chooseColumns(w *Work, g *genome.Genotype) {
	if n := s.nonlinear(g); w.nonlinear != n {
		used := s.columnOf[:n]
		clear(used)
		for _, i := range w.Members {
			for _, slope := range s.Basis.TiedSlopes(g, i) {
				used[slope.Parameter] = 1
			}
		}
		w.nonlinear, w.parameters = n, w.parameters[:0]
		for j := range n {
			if j < len(g.States) || used[j] > 0 {
				w.parameters = append(w.parameters, j)
			}
		}
	}
	for column, parameter := range w.parameters {
		s.columnOf[parameter] = column
	}
}

// addPartial adds the Gram matrix of a group's residual and columns to the normal one.
func (s *Solver) addPartial(w *Work) {
	stride := len(w.parameters) + 1
	for i, parameter := range w.parameters {
		row, own := s.normal[(parameter+1)*s.normalStride:][:parameter+2], s.partial[(i+1)*stride:][:i+2]
		row[0] += own[0]
		for j, value := range own[1:] {
			row[w.parameters[j]+1] += value
		}
	}
}

// addSlopes adds one series' share to the group's Jacobian.
func (s *Solver) addSlopes(w *Work, member int, g *genome.Genotype) {
	i, jacobian, stride := w.Members[member], len(w.Linear)+1, w.stride()
	n := len(s.Series[i].Sites)
	first, count := s.Basis.EnergySlopes(s.slopes, g, i)
	w.Weights[member].MulAdd(w.from(jacobian+first), stride, stride, s.slopes[first*n:], n, count)
	tied := w.tied[w.firstTied[member]*stride:]
	for _, slope := range s.Basis.TiedSlopes(g, i) {
		simd.Axpy(w.from(jacobian + s.columnOf[slope.Parameter])[:stride], slope.Value, tied[slope.Term*stride:])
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
