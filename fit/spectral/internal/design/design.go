// Package design reduces the fit of a smooth kernel to the few directions that the kernel reaches.
package design

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/nnls"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

const (
	// spanAccuracy is the part of a unit column that the first compression may lose.
	spanAccuracy = 1e-13
	// droppedSignal is the most that the second may change any spectrum's data, in standard errors.
	droppedSignal = 0.05
)

// Design is a whitened least-squares problem in a basis of the few directions that a smooth
// kernel reaches: χ² = |Σ weight[j]·columns[j] - target|² + rest.
type Design struct {
	Freedom
	columns [][]float64
	target  []float64
	rest    float64
	basis   [][]float64
}

// Freedom says which weights are allowed. Its zero value allows all that are not negative.
type Freedom struct {
	Signed bool
	// Ceiling, if positive, is the sum of |weight| that costs 1 in χ². It keeps a fit from
	// chasing noise with huge weights that cancel, or that the data hardly see.
	Ceiling float64
}

// Solve returns the weights of least misfit, which are a few spikes, and that misfit without the
// ceiling's cost.
func (f Freedom) Solve(columns [][]float64, target []float64) (weights []float64, misfit float64) {
	if f.Ceiling == 0 {
		return nnls.Solve(columns, target)
	}
	var extended [][]float64
	for _, column := range f.Parts(columns) {
		extended = append(extended, append(slices.Clip(column), 1/f.Ceiling))
	}
	weights, misfit = nnls.Solve(extended, append(slices.Clip(target), 0))
	size := repro.Sum(weights) / f.Ceiling
	if f.Signed {
		floats.Sub(weights[:len(columns)], weights[len(columns):])
	}
	return weights[:len(columns)], max(0, misfit-float64(size*size))
}

// Parts lists the columns whose weights are not negative: a signed spectrum has each twice.
func (f Freedom) Parts(columns [][]float64) [][]float64 {
	parts := slices.Clip(columns)
	if f.Signed {
		for _, column := range columns {
			parts = append(parts, floats.ScaleTo(make([]float64, len(column)), -1, column))
		}
	}
	return parts
}

// Transpose turns rows into columns.
func Transpose(rows [][]float64) [][]float64 {
	columns := make([][]float64, len(rows[0]))
	store := make([]float64, 0, len(columns)*len(rows))
	for j := range columns {
		for _, row := range rows {
			store = append(store, row[j])
		}
		columns[j] = slices.Clip(store[j*len(rows):])
	}
	return columns
}

// New finds the basis by Gram-Schmidt with pivoting, which costs a small part of a full
// singular value decomposition. It overwrites the whitened columns.
func New(whitened [][]float64, data []float64, freedom Freedom) Design {
	d := Design{Freedom: freedom, columns: make([][]float64, len(whitened))}
	norms, left := make([]float64, len(whitened)), make([]float64, len(whitened))
	for j, column := range whitened {
		if norms[j] = math.Sqrt(simd.Dot(column, column)); norms[j] > 0 {
			floats.Scale(1/norms[j], column)
			left[j] = 1
		}
	}
	for len(d.basis) < len(data) {
		pivot := floats.MaxIdx(left)
		if left[pivot] < spanAccuracy*spanAccuracy {
			break
		}
		direction := slices.Clone(whitened[pivot])
		d.strip(direction)
		floats.Scale(1/math.Sqrt(simd.Dot(direction, direction)), direction)
		d.basis = append(d.basis, direction)
		for j, column := range whitened {
			part := simd.Dot(direction, column)
			simd.Axpy(column, -part, direction)
			d.columns[j] = append(d.columns[j], part*norms[j])
			left[j] = simd.Dot(column, column)
		}
	}
	outside := slices.Clone(data)
	d.target = d.strip(outside)
	d.rest = simd.Dot(outside, outside)
	return d
}

// strip removes the basis from v, and returns v's coordinates in it.
func (d Design) strip(v []float64) []float64 {
	parts := make([]float64, len(d.basis))
	for k, direction := range d.basis {
		parts[k] = simd.Dot(direction, v)
		simd.Axpy(v, -parts[k], direction)
	}
	return parts
}

// Best returns the weights of least χ², which are a few spikes, and that χ².
func (d Design) Best() (weights []float64, chi2 float64) {
	weights, chi2 = d.Solve(d.columns, d.target)
	return weights, chi2 + d.rest
}

// Within keeps the columns from one index up to, but without, another.
func (d Design) Within(from, to int) Design {
	d.columns = d.columns[from:to]
	return d
}

// Refine returns the design on a grid that adds frequencies between those of its own. Their
// whitened columns lie within the basis already, as those of a smooth kernel on a dense grid do.
func (d Design) Refine(own, finer []float64, whitened func(omega float64) []float64) Design {
	columns := make([][]float64, len(finer))
	for j, omega := range finer {
		if at, found := slices.BinarySearch(own, omega); found {
			columns[j] = d.columns[at]
		} else {
			columns[j] = d.strip(whitened(omega))
		}
	}
	d.columns = columns
	return d
}

// Leverage returns the share of each value's noise that a fit with these spikes takes up.
func (d Design) Leverage(weights []float64, values int) []float64 {
	var used [][]float64
	for j, weight := range weights {
		if weight != 0 {
			used = append(used, slices.Clone(d.columns[j]))
		}
	}
	leverage := make([]float64, values)
	if len(used) == 0 {
		return leverage
	}
	for _, direction := range New(used, d.target, Freedom{}).basis {
		spread := make([]float64, values)
		for k, part := range direction {
			simd.Axpy(spread, part, d.basis[k])
		}
		floats.Add(leverage, floats.MulTo(spread, spread, spread))
	}
	return leverage
}

// Residual returns the whitened data less the model that the weights make.
func (d Design) Residual(weights, data []float64) []float64 {
	model := make([]float64, len(d.target))
	for j, weight := range weights {
		simd.Axpy(model, weight, d.columns[j])
	}
	residual := slices.Clone(data)
	for k, direction := range d.basis {
		simd.Axpy(residual, -model[k], direction)
	}
	return residual
}

// Truncate keeps the singular directions in which a spectrum could show above the noise, and
// divides them by the noise. It returns the kernel by rows, and the data in those directions.
func (d Design) Truncate(noise float64) (rows [][]float64, target []float64, err error) {
	kernel := mat.NewDense(len(d.columns), len(d.target), nil)
	for j, column := range d.columns {
		kernel.SetRow(j, column)
	}
	// Columns are weighed equally, because lattice data make their lengths differ by 1e20.
	unit := mat.DenseCopyOf(kernel)
	for j, column := range d.columns {
		if norm := repro.Norm(column); norm > 0 {
			floats.Scale(1/norm, unit.RawRowView(j))
		}
	}
	_, directions, ok := linalg.Singular(unit)
	if !ok {
		return nil, nil, errors.New("the kernel could not be decomposed")
	}
	signal := repro.Norm(d.target) / noise
	if d.Signed {
		// Parts that cancel can be far larger than the data.
		for _, column := range d.columns {
			signal = max(signal, d.Ceiling*repro.Norm(column)/noise)
		}
	}
	for k := range d.target {
		direction := mat.Col(nil, k, directions)
		row, reach := make([]float64, len(d.columns)), 0.0
		for j, column := range d.columns {
			row[j] = simd.Dot(direction, column) / noise
			reach = max(reach, math.Abs(simd.Dot(direction, unit.RawRowView(j))))
		}
		if k > 0 && reach*signal < droppedSignal {
			break
		}
		rows, target = append(rows, row), append(target, simd.Dot(direction, d.target)/noise)
	}
	return rows, target, nil
}
