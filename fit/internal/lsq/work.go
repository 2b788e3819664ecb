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
	// whitened holds the linear columns, then the residual, then the Jacobian.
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
	// tied holds the whitened curves of the tied terms, which the Jacobian needs too, and
	// tiedWeights their negated amplitudes. Those of member k begin at firstTied[k].
	tied, tiedWeights []float64
	firstTied         []int
}

// Column is one linear term.
type Column struct {
	Series int
	Value  *float64
	// Positive forbids a negative value. A Clamped column is held at 0.
	Positive, Clamped bool
	// Optional marks the term of a single state, which a sparse genotype may lack.
	Optional bool
}

func newWork(g *noise.Group, traits model.Traits, nonlinear int) Work {
	linear, tied := len(g.Members)*traits.LinearTerms, len(g.Members)*traits.TiedTerms
	size := (linear + 1) * simd.Pad(linear+1)
	return Work{
		Group: g, Target: g.Data, Linear: make([]Column, 0, linear), parameters: make([]int, 0, nonlinear),
		whitened: make([]float64, len(g.Data)*(linear+1+nonlinear)),
		gram:     make([]float64, size), factor: make([]float64, size),
		solution: make([]float64, linear), absorbed: make([]float64, linear*nonlinear),
		tied: make([]float64, tied*len(g.Data)), tiedWeights: make([]float64, tied), firstTied: make([]int, len(g.Members)+1),
	}
}

func (w *Work) stride() int { return simd.Pad(w.rows) }

// from returns the whitened columns from the given one on.
func (w *Work) from(column int) []float64 { return w.whitened[column*w.stride():] }

// jacobian returns a copy with a column for each of so many nonlinear parameters.
func (w *Work) jacobian(nonlinear int) []float64 {
	stride := w.stride()
	all := make([]float64, nonlinear*stride)
	for j, parameter := range w.parameters {
		copy(all[parameter*stride:], w.from(len(w.Linear) + 1 + j)[:stride])
	}
	return all
}

// trim zeroes the rows that pad a run of columns.
func (w *Work) trim(first, count int) {
	if stride := w.stride(); stride > w.rows {
		for j := first; j < first+count; j++ {
			clear(w.whitened[j*stride+w.rows : (j+1)*stride])
		}
	}
}

// Residual returns the whitened residual of each fitted row.
func (w *Work) Residual() []float64 { return w.from(len(w.Linear))[:w.rows] }
