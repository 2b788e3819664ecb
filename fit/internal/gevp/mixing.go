package gevp

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
)

// This file asks what other vectors would have given: those of a resample, or those of later times.

// variation is the change in a solution's levels under other vectors.
type variation struct {
	// turns holds, for each level, the sine of the angle by which it turns towards each direction.
	turns [][]complex128
	// values holds each level's change of eigenvalue.
	values []float64
	// overlaps returns a column for each level: C(t0)·v/vᵀ·C(t0)·v. Only the chosen times need it.
	overlaps func() *mat.Dense
}

// vary takes the matrices of a row, at times that are later by lag. It turns each pair of directions
// as if they were alone, which is exact at second order. No pair turns by over 45°, so two levels
// that cross are not swapped.
func (s *solution) vary(row, lag int) variation {
	early, applied := s.between(s.t0+lag, row, s.vectors)
	late, _ := s.between(s.td+lag, row, s.vectors)
	size, _ := early.Dims()
	v, turned := variation{}, mat.NewDense(size, len(s.levels), nil)
	norms := make([]float64, len(s.values))
	for m, value := range s.values {
		norms[m] = s.sign * repro.Pow(math.Abs(value), float64(lag)/float64(s.td-s.t0))
	}
	for k, n := range s.levels {
		own, value, turns := n*s.copies, s.values[n], make([]complex128, len(s.values))
		for m, other := range s.values {
			if s.energies[m] == 0 || other == value {
				continue
			}
			var admixture [2]float64
			for c := range s.copies {
				j := m*s.copies + c
				admixture[c] = (late.At(j, own) - float64(value*early.At(j, own))) / (norms[m] * (value - other))
			}
			// The angle compares the two states' amplitudes at td, near which a fit takes its energy.
			ratio := math.Sqrt(other / value)
			secant := math.Sqrt(1 + float64(4*ratio*ratio*(float64(admixture[0]*admixture[0])+float64(admixture[1]*admixture[1]))))
			damping := math.Sqrt(2 / (secant * (1 + secant))) // sin θ over x, where tan 2θ = 2x
			turns[m] = complex(admixture[0]*ratio*damping, admixture[1]*ratio*damping)
			for c := range s.copies {
				turned.Set(m*s.copies+c, k, admixture[c]*damping/early.At(own, own))
			}
		}
		turned.Set(own, k, 1/early.At(own, own))
		v.turns, v.values = append(v.turns, turns), append(v.values, late.At(own, own)/early.At(own, own)-value)
	}
	v.overlaps = sync.OnceValue(func() *mat.Dense { return s.times(applied, turned) })
	return v
}

// leverage is the change of a level's energy for each weight of a direction that it takes in. A fit
// takes a heavier one for an excited state, if the gap is above about 1/√duration as its prior expects.
func (s *solution) leverage(level, direction int) float64 {
	gap := s.energies[direction] - s.energies[s.levels[level]]
	return gap * repro.Exp(-max(gap, 0)*gap*float64(s.duration)/2)
}

const (
	// driftLag separates the times whose vectors are compared. It keeps the sign of an oscillating state.
	driftLag = 2
	// A vector turns over driftLag by a share 1 - exp(-2·gap) of its whole error. The factor wholeDrift
	// undoes that for a gap of 0.35 to the first level that the operators miss.
	wholeDrift = 2
	// excusedNoise is the part of a turn's square, in variances, that is put down to noise. Less would
	// widen errors where there is no drift, and more would miss a real one. Both are tuned on ladders.
	excusedNoise = 1.5
)

// doubt holds what a solution's vectors leave open.
type doubt struct {
	resampled []variation
	// drifted is the variation to later times, or else to earlier ones. It is nil if there are neither.
	drifted *variation
	// For each level, shifts holds the change of its energy in each resample, and drifts the size of the
	// bias that the times leave in it.
	shifts [][]float64
	drifts []float64
}

func (s *solution) doubt(resamples int) doubt {
	d := doubt{drifts: make([]float64, len(s.levels))}
	for row := 1; row <= resamples; row++ {
		d.resampled = append(d.resampled, s.vary(row, 0))
	}
	for level := range s.levels {
		shifts := make([]float64, resamples)
		for m := range s.values {
			leverage := s.leverage(level, m)
			for k, v := range d.resampled {
				shifts[k] += float64(leverage * square(v.turns[level][m]))
			}
		}
		d.shifts = append(d.shifts, shifts)
	}
	for _, lag := range []int{driftLag, -driftLag} {
		if d.drifted == nil && s.has(s.t0+lag) && s.has(s.td+lag) {
			d.measureDrift(s, lag)
		}
	}
	return d
}

// measureDrift extends to infinite times the part of each turn that noise does not explain.
func (d *doubt) measureDrift(s *solution, lag int) {
	d.drifted = new(s.vary(0, lag))
	moved := make([]variation, quickDraws)
	for k := range moved {
		moved[k] = s.vary(1+k, lag)
	}
	for level, turns := range d.drifted.turns {
		var up, down float64 // They would cancel only by chance.
		for m, turn := range turns {
			variance := 0.0
			for k, v := range moved {
				variance += square(v.turns[level][m]-d.resampled[k].turns[level][m]-turn) / quickDraws
			}
			bias := s.leverage(level, m) * min(wholeDrift*wholeDrift*max(square(turn)-float64(excusedNoise*variance), 0), 0.5)
			up, down = up+max(bias, 0), down+max(-bias, 0)
		}
		d.drifts[level] = max(up, down)
	}
}

func square(z complex128) float64 { return float64(real(z)*real(z)) + float64(imag(z)*imag(z)) }

// mixing is the whole error that the vectors give a level.
func (d *doubt) mixing(level int) float64 {
	return repro.Hypot(d.drifts[level], rms(len(d.resampled), func(k int) float64 { return d.shifts[level][k] }))
}
