package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/genome"
)

// diagonalize projects the matrix on the eigenvectors of one generalised eigenvalue problem. The
// diagonal that results is fitted like any channel, so mixing that remains shows as shared states.
func (a assembly) diagonalize(settings Settings) (assembly, error) {
	n, first := len(a.operators), a.elements[0]
	for i := range n {
		for j := range i + 1 {
			if e := a.elementAt(i, j); e == nil || !sameLayout(e.Correlator, first.Correlator) {
				return a, fmt.Errorf("the GEVP needs every element on the same configurations and slices, but that of operators %s and %s is missing or differs; add it, or leave out --gevp",
					a.operators[j], a.operators[i])
			}
		}
	}
	early, late, vectors, err := a.eigenvectors()
	if err != nil {
		return a, fmt.Errorf("the GEVP failed: %w; leave out --gevp to fit the matrix itself", err)
	}
	diagonal := assembly{remarks: a.remarks}
	diagonal.note("the matrix is diagonalised by a GEVP between t=%d and t=%d", early, late)
	for level := range vectors.RawMatrix().Cols {
		c := first.Correlator
		c.Name, c.Values = fmt.Sprintf("gevp.%d", level), make([]float64, len(c.Values))
		for _, e := range a.elements {
			floats.AddScaled(c.Values, e.weightAlong(vectors.ColView(level)), e.Values)
		}
		diagonal.elements = append(diagonal.elements, element{Correlator: c, shape: settings.shapeOf(c.Name)})
	}
	return diagonal, nil
}

// eigenvectors solves the GEVP as late as the heaviest direction stays clear of the noise, within
// the first sixth of the slices: later times leave less of the heavier states in the vectors.
func (a assembly) eigenvectors() (early, late int, vectors *mat.Dense, err error) {
	const clear = 10 // signal over noise
	n, first := len(a.operators), a.elements[0]
	means, stdErrs := make([][]float64, len(a.elements)), make([][]float64, len(a.elements))
	for k, e := range a.elements {
		means[k], stdErrs[k] = e.MeanAndError()
	}
	matrixAt := func(t int) *mat.SymDense {
		m := mat.NewSymDense(n, nil)
		for k, e := range a.elements {
			m.SetSym(e.row, e.col, means[k][t-first.FirstT])
		}
		return m
	}
	err = fmt.Errorf("%s has too few slices", first.Name)
	for t := max(first.FirstT, 1); t+2 <= first.LastT() && (vectors == nil || t <= first.FirstT+first.Times/6); t++ {
		values, found, failure := solveScaled(matrixAt(t), matrixAt(t+2))
		if failure != nil {
			err = failure
			continue
		}
		last := len(values) - 1
		if vectors != nil && (len(values) < vectors.RawMatrix().Cols || values[last] < clear*a.noiseAlong(found.ColView(last), t+2)) {
			break
		}
		early, late, vectors = t, t+2, found
	}
	if vectors == nil {
		return 0, 0, nil, err
	}
	return early, late, vectors, nil
}

// weightAlong is the element's factor in vᵀ·C·v, where it also stands for its transpose.
func (e element) weightAlong(v mat.Vector) float64 {
	weight := v.AtVec(e.row) * v.AtVec(e.col)
	if e.row != e.col {
		weight *= 2
	}
	return weight
}

// noiseAlong is the standard error of vᵀ·C(t)·v.
func (a assembly) noiseAlong(v mat.Vector, t int) float64 {
	projected := sample.Correlator{Times: 1, Values: make([]float64, a.elements[0].Configs())}
	for _, e := range a.elements {
		weight := e.weightAlong(v)
		for config := range projected.Values {
			projected.Values[config] += weight * e.Row(config)[t-e.FirstT]
		}
	}
	_, stdErr := projected.MeanAndError()
	return stdErr[0]
}

// solveScaled solves a GEVP whose operators may differ in size by many decades.
func solveScaled(early, late *mat.SymDense) ([]float64, *mat.Dense, error) {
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
				if !finite(value) {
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

// variationalSeed reads a state for each operator off the GEVP at the solver's start. It tells
// close levels apart, which adding states one by one does not.
func (s *Solver) variationalSeed() (seed genome.Organism, ok bool) {
	const step = 2
	n := s.space.Rows
	early, late := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	if len(s.series) != n*(n+1)/2 {
		return seed, false
	}
	for _, c := range s.series {
		i, j := slices.Index(c.times, s.origin(c)), slices.Index(c.times, s.origin(c)+step)
		if i < 0 || j < 0 {
			return seed, false
		}
		early.SetSym(c.row, c.col, c.mean[i])
		late.SetSym(c.row, c.col, c.mean[j])
	}
	values, vectors, err := solveScaled(early, late)
	if err != nil {
		return seed, false
	}
	var overlaps mat.Dense
	overlaps.Mul(early, vectors)
	seed.Genotype = s.space.New()
	for m, value := range values[:min(len(values), s.space.MaxTerms)] {
		if !(value > 0 && value < 1) {
			continue
		}
		for r := range seed.Rows {
			seed.Rows[r] = append(seed.Rows[r], genome.Term{Amplitude: overlaps.At(r, m), Index: uint8(len(seed.States))})
		}
		seed.States = append(seed.States, genome.State{Energy: s.space.Clamp(-math.Log(value) / step)})
	}
	return seed, len(seed.States) > 0
}
