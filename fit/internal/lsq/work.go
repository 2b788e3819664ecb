package lsq

import (
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/simd"
)

// Work is a solver's memory for one group.
type Work struct {
	*noise.Group
	// Target is the data being fitted: the group's own, or a resample.
	Target []float64
	// Linear describes the linear columns, series by series.
	Linear []Column

	// rows is the number of rows from the solver's start on. Those after it are kept at 0.
	rows int
	// whitened holds the linear columns, and then the residual.
	whitened []float64
	// parameters lists the nonlinear ones that the Jacobian has a column for, in ascending order. They
	// were chosen when there were nonlinear in all.
	parameters []int
	nonlinear  int
	// gram is that of the linear columns and the target, and factor its Cholesky factor.
	gram, factor []float64
	gramStride   int
	solution     []float64
	// absorbed holds, for each column of the Jacobian, the linear values that imitate it.
	absorbed []float64
	// tiedTerms counts those of each member.
	tiedTerms []int
}

// Column is one linear term.
type Column struct {
	Series int
	Value  *float64
	// Positive forbids a negative value. A Clamped column is held at 0.
	Positive, Clamped bool
	// Optional marks the term of a single state, which a sparse genotype may lack.
	Optional bool
	// reach is the number of rows after which it is 0.
	reach int
}

func newWork(g *noise.Group, traits model.Traits, nonlinear int) Work {
	linear := len(g.Members) * traits.LinearTerms
	size := (linear + 1) * simd.Pad(linear+1)
	return Work{
		Group: g, Target: g.Data, Linear: make([]Column, 0, linear), parameters: make([]int, 0, nonlinear),
		whitened: make([]float64, len(g.Data)*(linear+1)),
		gram:     make([]float64, size), factor: make([]float64, size+2*simd.Pad(linear+1)),
		solution: make([]float64, linear), absorbed: make([]float64, linear*nonlinear),
		tiedTerms: make([]int, len(g.Members)),
	}
}

func (w *Work) stride() int { return simd.Pad(w.rows) }

// from returns the whitened columns from the given one on.
func (w *Work) from(column int) []float64 { return w.whitened[column*w.stride():] }

// trim zeroes the rows that pad some columns.
func (w *Work) trim(columns []float64) {
	for stride, end := w.stride(), w.stride(); stride > w.rows && end <= len(columns); end += stride {
		clear(columns[end-stride+w.rows : end])
	}
}

// Residual returns the whitened residual of each fitted row.
func (w *Work) Residual() []float64 { return w.from(len(w.Linear))[:w.rows] }
