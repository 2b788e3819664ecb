package fit

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// This file is the linear half of variable projection (Golub and Pereyra, 1973): for given
// energies, the amplitudes follow from least squares.

// collinear is the least share of a column's squared length that the others must leave unexplained.
const collinear = 1e-13

// blockWork is a solver's memory for one block.
type blockWork struct {
	*block
	// target is the data being fitted: the block's own, or a resample.
	target []float64
	// rows is the number of rows from the solver's start on. Those after it are kept at 0.
	rows int
	// whitened holds the linear columns, then the residual, then the Jacobian.
	whitened []float64
	linear   []linearColumn
	// gram is that of the linear columns and the target, and factor its Cholesky factor.
	gram, factor []float64
	gramStride   int
	solution     []float64
	// absorbed holds, for each column of the Jacobian, the linear values that imitate it.
	absorbed []float64
	// matrixTerms holds a whitened shape for each element of a matrix and each state.
	matrixTerms []float64
}

// linearColumn is one amplitude or constant.
type linearColumn struct {
	series int
	value  *float64
	// positive forbids a negative value. A clamped column is held at 0.
	positive, clamped bool
	constant          bool
}

func newBlockWork(b *block, linear, nonlinear int) blockWork {
	size := (linear + 1) * simd.Pad(linear+1)
	return blockWork{
		block: b, target: b.data,
		whitened: make([]float64, len(b.data)*(linear+1+nonlinear)),
		linear:   make([]linearColumn, 0, linear),
		gram:     make([]float64, size), factor: make([]float64, size),
		solution: make([]float64, linear), absorbed: make([]float64, linear*nonlinear),
	}
}

func (w *blockWork) stride() int { return simd.Pad(w.rows) }

// from returns the whitened columns from the given one on.
func (w *blockWork) from(column int) []float64 { return w.whitened[column*w.stride():] }

// trim zeroes the rows that pad a run of columns.
func (w *blockWork) trim(first, count int) {
	if stride := w.stride(); stride > w.rows {
		for j := first; j < first+count; j++ {
			clear(w.whitened[j*stride+w.rows : (j+1)*stride])
		}
	}
}

// evaluate solves for g's linear amplitudes and returns χ².
func (s *Solver) evaluate(g *genome.Genotype) float64 {
	s.fillPowers(g)
	chi2 := s.priorChi2(g)
	for k := range s.work {
		w := &s.work[k]
		s.whitenColumns(w, g)
		chi2 += w.solve()
	}
	if !(chi2 < hopeless) {
		return hopeless
	}
	return chi2
}

// whitenColumns lays out the linear columns, followed by the target that they must explain.
func (s *Solver) whitenColumns(w *blockWork, g *genome.Genotype) {
	stride := w.stride()
	w.linear = w.linear[:0]
	for k, i := range w.members {
		n, first := len(s.series[i].times), len(w.linear)
		terms := s.termsOf(g, i)
		for j, term := range terms {
			state := g.StateOf(term)
			s.shape(s.shapes[i][j*n:][:n], &s.lags[i], g, state)
			if !s.factorised() {
				positive := !s.space.Signed && !s.variant.Signed && !g.States[state].Oscillating
				w.linear = append(w.linear, linearColumn{series: i, value: &terms[j].Amplitude, positive: positive})
			}
		}
		skipped := len(terms) - (len(w.linear) - first)
		if s.settings.Constant {
			for t := range n {
				s.shapes[i][len(terms)*n+t] = 1
			}
			w.linear = append(w.linear, linearColumn{series: i, value: &s.constants[i], constant: true})
		}
		if count := len(w.linear) - first; count > 0 {
			w.weights[k].Mul(w.from(first), stride, stride, s.shapes[i][skipped*n:], n, count)
		}
	}
	target := w.from(len(w.linear))[:stride]
	copy(target, w.target)
	if s.factorised() {
		s.subtractMatrixModel(target, w, g)
	}
	w.trim(0, len(w.linear)+1)
}

// subtractMatrixModel whitens each term apart, because the Jacobian needs them too.
func (s *Solver) subtractMatrixModel(target []float64, w *blockWork, g *genome.Genotype) {
	stride, states := len(target), len(g.States)
	for k, i := range w.members {
		terms, weights := w.elementTerms(k, states), s.columns[:states]
		w.weights[k].Mul(terms, stride, stride, s.shapes[i], len(s.series[i].times), states)
		for m, term := range s.termsOf(g, i) {
			weights[m] = -term.Amplitude
		}
		simd.Combine(target, terms, stride, weights)
	}
}

func (w *blockWork) elementTerms(member, states int) []float64 {
	return w.matrixTerms[member*states*w.stride():]
}

// solve finds the linear values, turns the target into the residual, and returns its square.
// Summing the residual itself keeps χ² accurate where the normal equations are not.
func (w *blockWork) solve() float64 {
	n, stride := len(w.linear), w.stride()
	residual, solution := w.from(n)[:stride], w.solution[:n]
	if n > 0 {
		w.gramStride = simd.Pad(n + 1)
		simd.Gram(w.gram, w.gramStride, w.whitened, stride, stride, n+1)
		for w.solveUnclamped(solution); w.clampNegatives(solution); {
			w.solveUnclamped(solution)
		}
		for j, column := range w.linear {
			if !finite(solution[j]) {
				return hopeless
			}
			*column.value = solution[j]
			solution[j] = -solution[j]
		}
		simd.Combine(residual, w.whitened, stride, solution)
	}
	return simd.Dot(residual, residual)
}

// solveUnclamped solves the normal equations, first clamping any column that adds nothing new.
func (w *blockWork) solveUnclamped(solution []float64) {
	n, stride := len(w.linear), w.gramStride
	for {
		copy(w.factor, w.gram[:(n+1)*stride])
		for j := range w.linear {
			if w.linear[j].clamped {
				clear(w.factor[j*stride:][:j])
				for i := j + 1; i <= n; i++ {
					w.factor[i*stride+j] = 0
				}
				w.factor[j*stride+j] = 1
			}
		}
		failed := simd.Cholesky(w.factor, stride, n+1, n, collinear)
		if failed < 0 {
			break
		}
		if w.linear[failed].clamped { // Only values that are not finite lead here.
			solution[0] = math.NaN()
			return
		}
		w.linear[failed].clamped = true
	}
	copy(solution, w.factor[n*stride:])
	simd.SolveTransposed(w.factor, stride, solution)
}

// clampNegatives clamps each series' most negative amplitude, and reports whether there was one.
func (w *blockWork) clampNegatives(solution []float64) (found bool) {
	worst, depth := -1, 0.0
	for j, column := range w.linear {
		if column.positive && solution[j] < 0 {
			if d := solution[j] * solution[j] * w.gram[j*w.gramStride+j]; d >= depth {
				worst, depth = j, d
			}
		}
		if lastOfSeries := j+1 == len(w.linear) || w.linear[j+1].series != column.series; lastOfSeries && worst >= 0 {
			found = found || !w.linear[worst].clamped
			w.linear[worst].clamped = true
			worst, depth = -1, 0
		}
	}
	return found
}

// project removes from the Jacobian's columns all that the linear columns can explain.
func (w *blockWork) project(columns int) {
	n, stride := len(w.linear), w.stride()
	if n == 0 {
		return
	}
	jacobian := w.from(n + 1)
	simd.Cross(w.absorbed, n, jacobian, stride, columns, w.whitened, stride, n, stride)
	for k := range columns {
		weights := w.absorbed[k*n:][:n]
		for j := range weights {
			weights[j] = -weights[j]
			if w.linear[j].clamped {
				weights[j] = 0
			}
		}
		simd.Solve(w.factor, w.gramStride, weights)
		simd.SolveTransposed(w.factor, w.gramStride, weights)
	}
	simd.MulAdd(jacobian, w.whitened, stride, stride, n, w.absorbed, n, columns)
}
