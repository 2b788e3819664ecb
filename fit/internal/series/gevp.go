package series

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
)

// diagonalize projects the matrix on the eigenvectors of one generalised eigenvalue problem. The
// diagonal that results is fitted like any channel, so mixing that remains shows as shared states.
func (a Assembly) diagonalize(settings spec.Settings) (Assembly, error) {
	n, first := len(a.Operators), a.Elements[0]
	for i := range n {
		for j := range i + 1 {
			if e := a.elementAt(i, j); e == nil || !sameLayout(e.Correlator, first.Correlator) {
				return a, fmt.Errorf("the GEVP needs every element on the same configurations and slices, but that of operators %s and %s is missing or differs; add it, or leave out --gevp",
					a.Operators[j], a.Operators[i])
			}
		}
	}
	early, late, vectors, err := a.eigenvectors()
	if err != nil {
		return a, fmt.Errorf("the GEVP failed: %w; leave out --gevp to fit the matrix itself", err)
	}
	diagonal := Assembly{List: a.List}
	diagonal.Note("the matrix is diagonalised by a GEVP between t=%d and t=%d", early, late)
	for level := range vectors.RawMatrix().Cols {
		c := first.Correlator
		c.Name, c.Values = fmt.Sprintf("gevp.%d", level), make([]float64, len(c.Values))
		for _, e := range a.Elements {
			floats.AddScaled(c.Values, e.weightAlong(vectors.ColView(level)), e.Values)
		}
		diagonal.Elements = append(diagonal.Elements, Element{Correlator: c, Shape: settings.ShapeOf(c.Name)})
	}
	return diagonal, nil
}

// GEVPStep separates the two times of a GEVP. It is the least that cancels the sign of an
// oscillating state.
const GEVPStep = 2

// Later times leave less of the heavier states in the vectors, and more noise. Both limits are set
// by judgement.
const (
	// clearSignal is the least signal over noise of the heaviest direction.
	clearSignal = 10
	// The earlier time lies within the first 1/earlyPart of the slices.
	earlyPart = 6
)

// eigenvectors solves the GEVP as late as the heaviest direction stays clear of the noise.
func (a Assembly) eigenvectors() (early, late int, vectors *mat.Dense, err error) {
	n, first := len(a.Operators), a.Elements[0]
	means, stdErrs := make([][]float64, len(a.Elements)), make([][]float64, len(a.Elements))
	for k, e := range a.Elements {
		means[k], stdErrs[k] = e.MeanAndError()
	}
	matrixAt := func(t int) *mat.SymDense {
		m := mat.NewSymDense(n, nil)
		for k, e := range a.Elements {
			m.SetSym(e.Left, e.Right, means[k][t-first.FirstT])
		}
		return m
	}
	err = fmt.Errorf("%s has too few slices", first.Name)
	for t := max(first.FirstT, 1); t+GEVPStep <= first.LastT() && (vectors == nil || t <= first.FirstT+first.Times/earlyPart); t++ {
		values, found, failure := SolveScaled(matrixAt(t), matrixAt(t+GEVPStep))
		if failure != nil {
			err = failure
			continue
		}
		last := len(values) - 1
		if vectors != nil && (len(values) < vectors.RawMatrix().Cols || values[last] < clearSignal*a.noiseAlong(found.ColView(last), t+GEVPStep)) {
			break
		}
		early, late, vectors = t, t+GEVPStep, found
	}
	if vectors == nil {
		return 0, 0, nil, err
	}
	return early, late, vectors, nil
}

// weightAlong is the element's factor in vᵀ·C·v, where it also stands for its transpose.
func (e *Element) weightAlong(v mat.Vector) float64 {
	weight := v.AtVec(e.Left) * v.AtVec(e.Right)
	if e.Left != e.Right {
		weight *= 2
	}
	return weight
}

// noiseAlong is the standard error of vᵀ·C(t)·v.
func (a Assembly) noiseAlong(v mat.Vector, t int) float64 {
	projected := sample.Correlator{Times: 1, Values: make([]float64, a.Elements[0].Configs())}
	for _, e := range a.Elements {
		weight := e.weightAlong(v)
		for config := range projected.Values {
			projected.Values[config] += weight * e.Row(config)[t-e.FirstT]
		}
	}
	_, stdErr := projected.MeanAndError()
	return stdErr[0]
}

// SolveScaled solves a GEVP whose operators may differ in size by many decades.
func SolveScaled(early, late *mat.SymDense) ([]float64, *mat.Dense, error) {
	n := early.SymmetricDim()
	scale := make([]float64, n)
	for i := range scale {
		scale[i] = 1 / math.Sqrt(math.Abs(early.At(i, i)))
	}
	sign := math.Copysign(1, early.At(0, 0))
	scaled := [2]*mat.SymDense{mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)}
	for k, m := range []*mat.SymDense{early, late} {
		for i := range n {
			for j := range i + 1 {
				value := sign * m.At(i, j) * scale[i] * scale[j]
				if !simd.Finite(value) {
					return nil, nil, errors.New("the matrix has missing or vanishing elements")
				}
				scaled[k].SetSym(i, j, value)
			}
		}
	}
	values, vectors, err := sample.GEVP(scaled[0], scaled[1])
	if err != nil {
		return nil, nil, err
	}
	vectors.Apply(func(i, _ int, v float64) float64 { return v * scale[i] }, vectors)
	return values, vectors, nil
}
