package gevp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
)

// This file asks what other vectors would have given: those of a resample, or those of later times.

// variation is the change in a solution's levels under the vectors of times that are later by lag.
// It turns each pair of directions as if they were alone, which is exact at second order. No pair
// turns by over 45°, so two levels that cross are not swapped.
type variation struct {
	*solution
	lag int
	// gains and turns have a row for each level, and a column for each vector. A gain makes an angle of
	// an element off the diagonal, and is 0 for a pair that cannot turn.
	gains []float64
	// turns holds the sines of the angles, for the row that was taken last.
	turns []float64
}

func (s *solution) vary(lag int) *variation {
	size := len(s.levels) * len(s.values) * s.copies
	v := &variation{solution: s, lag: lag, gains: make([]float64, size), turns: make([]float64, size)}
	for m, other := range s.values {
		norm := s.sign * repro.Pow(math.Abs(other), float64(lag)/float64(s.td-s.t0))
		for k, n := range s.levels {
			if value := s.values[n]; s.energies[m] != 0 && other != value {
				// The angle compares the two states' amplitudes at td, near which a fit takes its energy.
				for c := range s.copies {
					v.of(v.gains, k)[m*s.copies+c] = math.Sqrt(other/value) / (norm * (value - other))
				}
			}
		}
	}
	return v
}

// of returns a level's row of a table that is laid out as the turns are.
func (s *solution) of(table []float64, level int) []float64 {
	width := len(s.values) * s.copies
	return table[level*width:][:width]
}

// take finds the turns for the mean if row is 0, and otherwise for that resample.
func (v *variation) take(row int) []float64 {
	early, late := v.between(&v.early, v.t0+v.lag, row, v.vectors), v.between(&v.late, v.td+v.lag, row, v.vectors)
	for k, n := range v.levels {
		turns, gains, value := v.of(v.turns, k), v.of(v.gains, k), v.values[n]
		before, after := early.RawRowView(n*v.copies), late.RawRowView(n*v.copies)
		for j := range turns {
			turns[j] = gains[j] * (after[j] - float64(value*before[j]))
		}
		for j := 0; j < len(turns); j += v.copies {
			pair := turns[j : j+v.copies]
			secant := math.Sqrt(1 + float64(4*square(pair)))
			damping := math.Sqrt(2 / (secant * (1 + secant))) // sin θ over x, where tan 2θ = 2x
			for c := range pair {
				pair[c] *= damping
			}
		}
	}
	return v.turns
}

// square is the squared modulus of a real number, or of a complex one in two parts.
func square(parts []float64) (sum float64) {
	for _, x := range parts {
		sum += float64(x * x)
	}
	return sum
}

// overlaps returns a column for each level: C(t0)·v/vᵀ·C(t0)·v, with the v of a row.
func (v *variation) overlaps(row int) *mat.Dense {
	turns := v.take(row)
	turned := reset(&v.late, len(v.values)*v.copies, len(v.levels))
	for k, n := range v.levels {
		own := n * v.copies
		norm := v.early.At(own, own)
		for j, turn := range v.of(turns, k) {
			if turn != 0 {
				turned.Set(j, k, turn*math.Sqrt(v.values[n]/v.values[j/v.copies])/norm)
			}
		}
		turned.Set(own, k, 1/norm)
	}
	return multiply(new(mat.Dense), multiply(&v.applied, v.at(v.t0+v.lag, row), v.vectors.columns), turned)
}
