package gevp

import (
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// This file turns the angles by which the vectors may be off into errors of the levels.

// leverage is the change of a level's energy for each weight of a direction that it takes in.
func (s *solution) leverage(level, direction int) float64 {
	gap := s.energies[direction] - s.energy(level)
	return gap * s.unseen(gap)
}

// unseen is the share of an admixture that a level's fit misses. It takes a heavier one for an excited
// state, if the gap is above about 1/√duration as its prior expects.
func (m *matrix) unseen(gap float64) float64 {
	return repro.Exp(-max(gap, 0) * gap * float64(m.duration) / 2)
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
	// For each level, shifts holds the change of its energy in each resample, and drifts the size of the
	// bias that the times leave in it.
	shifts [][]float64
	drifts []float64
}

// lag leads to later times, or else to earlier ones. It is 0 if there are neither.
func (s *solution) lag() int {
	for _, lag := range []int{driftLag, -driftLag} {
		if s.has(s.t0+lag) && s.has(s.td+lag) {
			return lag
		}
	}
	return 0
}

// doubt extends to infinite times the part of each turn that noise does not explain.
func (s *solution) doubt(resamples int) doubt {
	d, leverages := doubt{drifts: make([]float64, len(s.levels))}, []float64(nil)
	for level := range s.levels {
		d.shifts = append(d.shifts, make([]float64, resamples))
		for j := range len(s.values) * s.copies {
			leverages = append(leverages, s.leverage(level, j/s.copies))
		}
	}
	now, later := s.vary(0), s.vary(s.lag())
	drift, variances := slices.Clone(later.take(0)), make([]float64, len(leverages))
	for k := range resamples {
		turns := now.take(1 + k)
		for level, shifts := range d.shifts {
			sum, own := 0.0, s.of(turns, level)
			for j, leverage := range s.of(leverages, level) {
				sum += float64(leverage * own[j] * own[j])
			}
			shifts[k] = sum
		}
		if k < quickDraws {
			for j, turn := range later.take(1 + k) {
				noise := turn - turns[j] - drift[j]
				variances[j] += float64(noise*noise) / quickDraws
			}
		}
	}
	for level := range s.levels {
		var up, down float64 // They would cancel only by chance.
		for j := 0; j < len(s.values)*s.copies; j += s.copies {
			excess := 0.0
			for c := j; c < j+s.copies; c++ {
				turn := s.of(drift, level)[c]
				excess += float64(turn*turn) - float64(excusedNoise*s.of(variances, level)[c])
			}
			bias := s.of(leverages, level)[j] * min(wholeDrift*wholeDrift*max(excess, 0), 0.5)
			up, down = up+max(bias, 0), down+max(-bias, 0)
		}
		d.drifts[level] = max(up, down)
	}
	return d
}

// mixing is the whole error that the vectors give a level.
func (d doubt) mixing(level int) float64 {
	shifts := d.shifts[level]
	return repro.Hypot(d.drifts[level], rms(len(shifts), func(k int) float64 { return shifts[k] }))
}
