package lsq

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// This file is the linear half of variable projection (Golub and Pereyra, 1973): for given
// energies, the amplitudes follow from least squares.

// Collinear is the least share of a column's squared length that the others must leave unexplained.
// It is some 500 roundings of a float64, so that a pivot keeps two or three digits.
const Collinear = 1e-13

// Evaluate solves for g's linear amplitudes and returns χ².
func (s *Solver) Evaluate(g *genome.Genotype) float64 {
	s.Basis.Prepare(g)
	chi2 := s.PriorChi2(g)
	for k := range s.Work {
		w := &s.Work[k]
		s.whitenColumns(w, g)
		chi2 += w.solve()
	}
	if !(chi2 < Hopeless) {
		return Hopeless
	}
	return chi2
}

// Trace readies TermCurve for g, as Evaluate would, without fitting.
func (s *Solver) Trace(g *genome.Genotype) {
	s.Basis.Prepare(g)
	for i := range s.Series {
		s.Basis.Columns(s.curves[i], g, i, s.Basis.Terms(g, i))
	}
}

// whitenColumns lays out the linear columns, followed by what the tied terms leave of the target.
func (s *Solver) whitenColumns(w *Work, g *genome.Genotype) {
	stride, bounded := w.stride(), !s.Space.Signed
	w.Linear = w.Linear[:0]
	target := s.column[:stride]
	copy(target, w.Target)
	for k, i := range w.Members {
		n, terms := len(s.Series[i].Sites), s.Basis.Terms(g, i)
		s.Basis.Columns(s.curves[i], g, i, terms)
		firstLinear, tied := len(w.Linear), s.tiedWeights[:0]
		for j := range terms {
			if term := &terms[j]; term.Tied {
				tied = append(tied, -*term.Amplitude)
			} else {
				w.Linear = append(w.Linear, Column{Series: i, Value: term.Amplitude, Positive: bounded && term.Positive, Optional: term.HasOneState(), reach: w.reach(k)})
			}
		}
		if w.tiedTerms[k] = len(tied); len(tied) > 0 { // Their sum is whitened, as one column.
			sum := s.slopes[:simd.Pad(n)]
			clear(sum)
			simd.Combine(sum, s.curves[i], n, tied)
			w.Weights[k].MulAdd(target, stride, stride, sum, n, 1)
		}
		if len(tied) < len(terms) {
			w.Weights[k].Mul(w.from(firstLinear), stride, stride, s.curves[i][len(tied)*n:], n, len(terms)-len(tied))
		}
	}
	copy(w.from(len(w.Linear)), target)
	w.trim(w.whitened[:(len(w.Linear)+1)*stride])
}

// solve finds the linear values, turns the target into the residual, and returns its square.
// Summing the residual itself keeps χ² accurate where the normal equations are not.
func (w *Work) solve() float64 {
	n, stride := len(w.Linear), w.stride()
	residual, solution := w.from(n)[:stride], w.solution[:n]
	if n > 0 {
		w.fillGram()
		for w.solveUnclamped(solution); w.clampNegatives(solution); {
			w.solveUnclamped(solution)
		}
		for j, column := range w.Linear {
			if !simd.Finite(solution[j]) {
				return Hopeless
			}
			*column.Value = solution[j]
			solution[j] = -solution[j]
		}
		for s := range w.strips {
			simd.Combine(residual[:s.rows], w.from(s.first), stride, solution[s.first:][:s.columns])
		}
	}
	return simd.Dot(residual, residual)
}

// solveUnclamped solves the normal equations, first clamping any column that adds nothing new.
func (w *Work) solveUnclamped(solution []float64) {
	n, stride := len(w.Linear), w.gramStride
	for {
		copy(w.factor, w.gram[:(n+1)*stride])
		for j := range w.Linear {
			if w.Linear[j].Clamped {
				clear(w.factor[j*stride:][:j])
				for i := j + 1; i <= n; i++ {
					w.factor[i*stride+j] = 0
				}
				w.factor[j*stride+j] = 1
			}
		}
		failed := simd.Cholesky(w.factor, stride, n+1, n, Collinear)
		if failed < 0 {
			break
		}
		if w.Linear[failed].Clamped { // Only values that are not finite lead here.
			solution[0] = math.NaN()
			return
		}
		w.Linear[failed].Clamped = true
	}
	copy(solution, w.factor[n*stride:])
	simd.SolveTransposed(w.factor, stride, solution)
}

// clampNegatives clamps each series' most negative amplitude, and reports whether there was one.
func (w *Work) clampNegatives(solution []float64) (found bool) {
	worst, depth := -1, 0.0
	for j, column := range w.Linear {
		if column.Positive && solution[j] < 0 {
			if d := solution[j] * solution[j] * w.gram[j*w.gramStride+j]; d >= depth {
				worst, depth = j, d
			}
		}
		if lastOfSeries := j+1 == len(w.Linear) || w.Linear[j+1].Series != column.Series; lastOfSeries && worst >= 0 {
			found = found || !w.Linear[worst].Clamped
			w.Linear[worst].Clamped = true
			worst, depth = -1, 0
		}
	}
	return found
}

// project removes from the Jacobian's columns all that the linear columns can explain.
func (w *Work) project(jacobian []float64, columns int) {
	n, stride := len(w.Linear), w.stride()
	if n == 0 {
		return
	}
	for s := range w.strips {
		simd.Cross(w.absorbed[s.first:], n, jacobian, stride, columns, w.from(s.first), stride, s.columns, s.rows)
	}
	for k := range columns {
		weights := w.absorbed[k*n:][:n]
		for j := range weights {
			weights[j] = -weights[j]
			if w.Linear[j].Clamped {
				weights[j] = 0
			}
		}
		simd.Solve(w.factor, w.gramStride, weights)
		simd.SolveTransposed(w.factor, w.gramStride, weights)
	}
	for s := range w.strips {
		simd.MulAdd(jacobian, w.from(s.first), stride, s.rows, s.columns, w.absorbed[s.first:], n, columns)
	}
}
