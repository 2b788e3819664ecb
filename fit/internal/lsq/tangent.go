package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// Tangent holds the directions in which a fit can follow the first Rows of a group's whitened data.
type Tangent struct {
	Rows int
	// Basis holds orthonormal, padded columns. Leading is the direction that moves the parameter which
	// matters most.
	Basis, Leading []float64
}

// Extend adds to the basis what it lacks of a padded column, and returns that, or nil if it is nothing.
func (t *Tangent) Extend(column []float64) []float64 {
	column = slices.Clone(column[:simd.Pad(t.Rows)])
	length := simd.Dot(column, column)
	for done := 0; done < len(t.Basis); done += len(column) {
		simd.Axpy(column, -simd.Dot(column, t.Basis[done:]), t.Basis[done:])
	}
	rest := simd.Dot(column, column)
	if !(rest > Collinear*length) {
		return nil
	}
	floats.Scale(1/math.Sqrt(rest), column)
	t.Basis = append(t.Basis, column...)
	return column
}

// tangents spans the linear columns and the Jacobian of the genotype that was evaluated last.
func (s *Solver) tangents(g *genome.Genotype) []Tangent {
	all := make([]Tangent, len(s.Work))
	for k := range s.Work {
		w := &s.Work[k]
		all[k].Rows = w.rows
		for j := range w.Linear {
			all[k].Extend(w.from(j))
		}
		for j := range s.differentiate(w, g) {
			all[k].Extend(s.jacobian[(j+1)*w.stride():])
		}
	}
	return all
}
