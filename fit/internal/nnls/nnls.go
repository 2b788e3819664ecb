// Package nnls solves least-squares problems whose unknowns may not be negative.
//
// The method is the active-set method of Lawson and Hanson (Solving Least Squares Problems,
// chapter 23). Unlike theirs, it leaves the columns alone and updates a thin QR factorisation of
// those in use, so a step costs one dot product for each column.
package nnls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// leastSlope is the cosine between a column and the residual that rounding alone can give.
	leastSlope = 1e-15
	// stepsPerColumn bounds the work if rounding should make the active set cycle.
	stepsPerColumn = 10
)

// Solve returns the x ≥ 0 that minimises chi2 = |Σ x[j]·columns[j] - y|². Every column must be as
// long as y. Columns may be collinear and of any scale; one that is zero or not finite gets
// x = 0. The arguments are not changed.
func Solve(columns [][]float64, y []float64) (x []float64, chi2 float64) {
	x = make([]float64, len(columns))
	size := repro.Norm(y)
	if !usable(size) {
		return x, size * size
	}
	s := newSolver(columns, y, size)
	s.minimise(0)
	for k, j := range s.used {
		x[j] = s.weights[k] * size / s.norms[j]
	}
	misfit := repro.Norm(s.residual) * size
	return x, misfit * misfit
}

// Reaches reports whether Solve's chi2 would lie below limit, and is quicker if it does.
func Reaches(columns [][]float64, y []float64, limit float64) bool {
	size := repro.Norm(y)
	if !usable(size) {
		return size*size < limit
	}
	s, enough := newSolver(columns, y, size), math.Sqrt(limit)/size
	s.minimise(enough)
	return repro.Norm(s.residual) < enough
}

// solver works on columns and a target of unit length.
type solver struct {
	columns  [][]float64 // nil where unusable
	norms    []float64
	y        []float64
	factors  thinQR
	used     []int     // the columns in factors, in its order
	weights  []float64 // of the used columns
	optimum  []float64 // their weights if signs were free
	residual []float64
	slopes   []float64
}

func newSolver(columns [][]float64, y []float64, size float64) *solver {
	rows := len(y)
	s := &solver{
		columns: make([][]float64, len(columns)),
		norms:   make([]float64, len(columns)),
		slopes:  make([]float64, len(columns)),
		y:       floats.ScaleTo(make([]float64, rows), 1/size, y),
	}
	s.residual = slices.Clone(s.y)
	store := make([]float64, rows*len(columns))
	for j, column := range columns {
		if s.norms[j] = repro.Norm(column); usable(s.norms[j]) {
			s.columns[j] = floats.ScaleTo(store[j*rows:(j+1)*rows], 1/s.norms[j], column)
		}
	}
	return s
}

// minimise stops early once the residual is shorter than enough.
func (s *solver) minimise(enough float64) {
	for range stepsPerColumn * (len(s.columns) + len(s.y)) {
		if repro.Norm(s.residual) < enough || !s.admit() {
			break
		}
		s.descend()
	}
}

func usable(norm float64) bool {
	return !math.IsNaN(norm) && !math.IsInf(norm, 0) && !math.IsInf(1/norm, 0)
}

// admit brings in the steepest column that lowers chi2, and reports whether there was one.
func (s *solver) admit() bool {
	misfit := repro.Norm(s.residual)
	if len(s.used) == min(len(s.y), len(s.columns)) || misfit < leastSlope {
		return false
	}
	for j, column := range s.columns {
		if column != nil {
			s.slopes[j] = simd.Dot(column, s.residual)
		}
	}
	for _, j := range s.used {
		s.slopes[j] = 0
	}
	for {
		j := floats.MaxIdx(s.slopes)
		if s.slopes[j] <= leastSlope*misfit {
			return false
		}
		s.slopes[j] = 0
		if !s.factors.push(s.columns[j]) {
			continue
		}
		last := len(s.used)
		if s.optimum = s.factors.solve(s.optimum, s.y); s.optimum[last] > 0 {
			s.used, s.weights = append(s.used, j), append(s.weights, 0)
			return true
		}
		s.factors.remove(last)
	}
}

// descend moves to the optimum of the columns in use.
func (s *solver) descend() {
	for s.approach() {
		s.optimum = s.factors.solve(s.optimum, s.y)
	}
	copy(s.residual, s.y)
	s.factors.project(s.residual, nil)
}

// approach moves the weights towards the optimum. If one reaches zero on the way, it stops there,
// drops that column and returns true.
func (s *solver) approach() (blocked bool) {
	step, blocking := math.Inf(1), -1
	for k, target := range s.optimum {
		if target > 0 {
			continue
		}
		if reach := s.weights[k] / max(s.weights[k]-target, math.SmallestNonzeroFloat64); reach < step {
			step, blocking = reach, k
		}
	}
	if blocking < 0 {
		copy(s.weights, s.optimum)
		return false
	}
	for k, target := range s.optimum {
		s.weights[k] = max(0, s.weights[k]+float64(step*(target-s.weights[k])))
	}
	s.drop(blocking)
	return true
}

func (s *solver) drop(k int) {
	s.factors.remove(k)
	s.used = slices.Delete(s.used, k, k+1)
	s.weights = slices.Delete(s.weights, k, k+1)
}
