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
		stride, count := w.stride(), s.differentiate(w, g)
		if k == 0 && count == n {
			simd.Gram(normal, s.normalStride, s.jacobian, stride, stride, n+1)
			continue
		}
		simd.Gram(s.partial, count+1, s.jacobian, stride, stride, count+1)
		s.addPartial(w)
	}
	s.addPriorSlopes(g)
}

// differentiate fills s.jacobian for one group, and returns its number of slopes.
func (s *Solver) differentiate(w *Work, g *genome.Genotype) (count int) {
	s.chooseColumns(w, g)
	stride, count := w.stride(), len(w.parameters)
	copy(s.jacobian, w.from(len(w.Linear))[:stride])
	slopes := s.jacobian[stride:][:count*stride]
	clear(slopes)
	for member := range w.Members {
		s.addSlopes(slopes, w, member, g)
	}
	w.trim(slopes)
	w.project(slopes, count)
	return count
}

// jacobianOf returns a group's Jacobian for the genotype evaluated last, with a column for every
// nonlinear parameter.
func (s *Solver) jacobianOf(w *Work, g *genome.Genotype) []float64 {
	s.differentiate(w, g)
	stride := w.stride()
	all := make([]float64, s.nonlinear(g)*stride)
	for j, parameter := range w.parameters {
		copy(all[parameter*stride:], s.jacobian[(j+1)*stride:][:stride])
	}
	return all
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
func (s *Solver) addSlopes(jacobian []float64, w *Work, member int, g *genome.Genotype) {
	i, weights, stride := w.Members[member], w.Weights[member], w.stride()
	n := len(s.Series[i].Sites)
	first, count := s.Basis.EnergySlopes(s.slopes, g, i)
	weights.MulAdd(jacobian[first*stride:], stride, w.reach(member), s.slopes[first*n:], n, count)
	if w.tiedTerms[member] == 0 {
		return
	}
	weights.Mul(s.tied, stride, stride, s.curves[i], n, w.tiedTerms[member])
	for _, slope := range s.Basis.TiedSlopes(g, i) {
		simd.Axpy(jacobian[s.columnOf[slope.Parameter]*stride:][:stride], slope.Value, s.tied[slope.Term*stride:])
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
		column := s.column[:stride]
		for member, i := range w.Members {
			n := len(s.Series[i].Sites)
			w.Weights[member].Mul(column, stride, stride, s.curves[i][term*n:], n, 1)
			pulls[i] = simd.Dot(column[:w.rows], w.Residual())
		}
	}
	return pulls
}
