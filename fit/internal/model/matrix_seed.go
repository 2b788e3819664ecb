package model

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// SeedOnly gives the overlaps their natural sizes, and the signs of the first operator's elements.
func (b *matrixBasis) SeedOnly(g *genome.Genotype) {
	for r, scale := range b.scales {
		g.Rows[r][0].Amplitude = scale
	}
	for _, c := range b.all {
		if !c.Diagonal() && c.Left*c.Right == 0 {
			term := &g.Rows[c.Left+c.Right][0]
			term.Amplitude = math.Copysign(term.Amplitude, c.Mean[max(c.CountFrom(b.start)-1, 0)])
		}
	}
}

// seedSize is a new state's overlaps over their natural size, by judgement. At 0 they would have no
// gradient, and near 1 they would undo the fit of the other states.
const seedSize = 0.2

// SeedLast points the overlaps where χ² falls fastest: along the leading eigenvector of the pulls.
func (b *matrixBasis) SeedLast(g *genome.Genotype, pulls []float64) {
	last, n := len(g.States)-1, len(g.Rows)
	wish := mat.NewSymDense(n, nil)
	for i, c := range b.all {
		pull := pulls[i] * b.scales[c.Left] * b.scales[c.Right]
		if !c.Diagonal() {
			pull /= 2
		}
		wish.SetSym(c.Left, c.Right, pull)
	}
	direction := mat.NewVecDense(n, slices.Repeat([]float64{1 / math.Sqrt(float64(n))}, n))
	if _, vectors, ok := linalg.Eigen(wish); ok {
		direction.CopyVec(vectors.ColView(n - 1))
	}
	for r, row := range g.Rows {
		row[last].Amplitude = seedSize * direction.AtVec(r) * b.scales[r]
	}
}

// guessStep separates the two times of a guess. It is the least that cancels the sign of an
// oscillating state.
const guessStep = 2

// Guess reads a state for each operator off the GEVP at the start. It tells
// close levels apart, which adding states one by one does not.
func (b *matrixBasis) Guess(space genome.Space) (seed genome.Genotype, ok bool) {
	n := space.Rows
	early, late := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	if len(b.all) != n*(n+1)/2 {
		return seed, false
	}
	for k, c := range b.all {
		i, j := c.Index(b.Origin(k, b.start)), c.Index(b.Origin(k, b.start)+guessStep)
		if i < 0 || j < 0 {
			return seed, false
		}
		early.SetSym(c.Left, c.Right, c.Mean[i])
		late.SetSym(c.Left, c.Right, c.Mean[j])
	}
	values, vectors, err := solveScaled(early, late)
	if err != nil {
		return seed, false
	}
	overlaps := linalg.Product(early, vectors)
	seed = space.New()
	for m, value := range values[:min(len(values), space.MaxTerms)] {
		if !(value > 0 && value < 1) {
			continue
		}
		for r := range seed.Rows {
			seed.Rows[r] = append(seed.Rows[r], genome.Term{Amplitude: overlaps.At(r, m), Index: uint8(len(seed.States))})
		}
		seed.States = append(seed.States, genome.State{Energy: space.Clamp(-repro.Log(value) / guessStep)})
	}
	return seed, len(seed.States) > 0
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
