package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/genome"
)

// curves compares one series with the best form, for plots. The solver must have evaluated that
// form last.
func (s *Solver) curves(best *form, i int) (points, masses []Point) {
	c := s.series[i]
	whole, symmetry := c.whole, c.reading.Symmetry
	// Two steps cancel an oscillation.
	step := 1
	if slices.ContainsFunc(best.States, func(state genome.State) bool { return state.Oscillating }) {
		step = 2
	}
	for k, t := range slices.Backward(whole.times) {
		skipped := t > c.firstTime() && t < c.times[0] && !c.shape.admits(t)
		points = append(points, Point{T: t, Value: whole.mean[k], Error: whole.stdErr[k], Fit: s.modelAt(best, i, t), Skipped: skipped})
		later := slices.Index(whole.times, t+step)
		if later < 0 {
			continue
		}
		ratio := whole.mean[k] / whole.mean[later]
		mass := effectiveMass(symmetry, t, step, ratio)
		a, b := whole.stdErr[k]/whole.mean[k], whole.stdErr[later]/whole.mean[later]
		noise := math.Sqrt(max(0, a*a+b*b-2*a*b*simd.Dot(whole.deviations[k], whole.deviations[later])))
		if stdErr := effectiveMass(symmetry, t, step, ratio*(1+noise)) - mass; mass > 0 && finite(stdErr) {
			fitted := effectiveMass(symmetry, t, step, s.modelAt(best, i, t)/s.modelAt(best, i, t+step))
			masses = append(masses, Point{T: t, Value: mass, Error: stdErr, Fit: fitted})
		}
	}
	return points, masses
}

// modelAt is a form's value in the data's units, or 0 where that overflows.
func (s *Solver) modelAt(f *form, i, t int) float64 {
	c := s.series[i]
	value := s.constants[i] * c.unit
	for m, state := range f.States {
		term := s.physicalAmplitude(f, i, m) * propagator(c.reading.Symmetry, state.Energy, t)
		if state.Oscillating && t%2 == 1 {
			term = -term
		}
		value += term
	}
	if !finite(value) {
		return 0
	}
	return value
}

func propagator(symmetry sample.Symmetry, energy float64, t int) float64 {
	value := math.Exp(-energy * float64(t))
	if symmetry.Sign != 0 {
		value += float64(symmetry.Sign) * math.Exp(-energy*float64(symmetry.Period-t))
	}
	return value
}

// effectiveMass is the energy of the one state that falls by ratio from t to t+step, or 0 if
// there is none.
func effectiveMass(symmetry sample.Symmetry, t, step int, ratio float64) float64 {
	if !(ratio > 1) || !finite(ratio) {
		return 0
	}
	plain := math.Log(ratio) / float64(step)
	if symmetry.Sign == 0 {
		return plain
	}
	// Written relative to time t, so that nothing underflows.
	fall := func(energy float64) float64 {
		sign, far := float64(symmetry.Sign), float64(symmetry.Period-2*t)
		return (1 + sign*math.Exp(-energy*far)) / (math.Exp(-energy*float64(step)) + sign*math.Exp(-energy*(far-float64(step))))
	}
	low, high := 1e-6, plain+1
	if !(fall(low) < ratio) {
		return 0
	}
	for range 32 {
		if middle := (low + high) / 2; fall(middle) < ratio {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
