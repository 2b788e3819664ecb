package spectral

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/nnls"
	"github.com/evofit/evofit/fit/internal/simd"
)

const (
	// spanAccuracy is the part of a unit column that the first compression may lose.
	spanAccuracy = 1e-13
	// droppedSignal is the most that the second may change any spectrum's data, in standard errors.
	droppedSignal = 0.05
)

// design is a whitened least-squares problem in a basis of the few directions that a smooth
// kernel reaches: χ² = |Σ weight[j]·columns[j] - target|² + rest.
type design struct {
	columns [][]float64
	target  []float64
	rest    float64
	basis   [][]float64
}

// newDesign finds the basis by Gram-Schmidt with pivoting, which costs a small part of a full
// singular value decomposition. It overwrites the whitened columns.
func newDesign(whitened [][]float64, data []float64) design {
	d := design{columns: make([][]float64, len(whitened))}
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
func (d design) strip(v []float64) []float64 {
	parts := make([]float64, len(d.basis))
	for k, direction := range d.basis {
		parts[k] = simd.Dot(direction, v)
		simd.Axpy(v, -parts[k], direction)
	}
	return parts
}

// best returns the weights of least χ², which are a few spikes, and that χ².
func (d design) best() (weights []float64, chi2 float64) {
	weights, chi2 = nnls.Solve(d.columns, d.target)
	return weights, chi2 + d.rest
}

// residual returns the whitened data less the model that the weights make.
func (d design) residual(weights, data []float64) []float64 {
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

// truncate keeps the singular directions in which a spectrum could show above the noise, and
// divides them by the noise. It returns the kernel by rows, and the data in those directions.
func (d design) truncate(noise float64) (rows [][]float64, target []float64, err error) {
	kernel := mat.NewDense(len(d.columns), len(d.target), nil)
	for j, column := range d.columns {
		kernel.SetRow(j, column)
	}
	// Columns are weighed equally, because lattice data make their lengths differ by 1e20.
	unit := mat.DenseCopyOf(kernel)
	for j, column := range d.columns {
		if norm := floats.Norm(column, 2); norm > 0 {
			floats.Scale(1/norm, unit.RawRowView(j))
		}
	}
	var svd mat.SVD
	if !svd.Factorize(unit, mat.SVDThinV) {
		return nil, nil, errors.New("the kernel could not be decomposed")
	}
	var directions mat.Dense
	svd.VTo(&directions)
	signal := floats.Norm(d.target, 2) / noise
	for k := range d.target {
		direction := mat.Col(nil, k, &directions)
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
