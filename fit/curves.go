package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// curves compares one series with the best form, for plots. The solver must have evaluated that
// form last.
func (s *summarizer) curves(best *forms.Form, i int) (points, masses []Point) {
	c := s.Series[i]
	whole, symmetry := c.Whole, c.Symmetry
	// Two steps cancel an oscillation.
	step := 1
	if slices.ContainsFunc(best.States, func(state genome.State) bool { return state.Oscillating }) {
		step = 2
	}
	first, last := c.Range(0)
	for k, site := range slices.Backward(whole.Sites) {
		t := site.T
		skipped := t > first && t < last && c.Index(t) < 0
		points = append(points, Point{T: t, Value: whole.Mean[k], Error: whole.StdErr[k], Fit: s.modelAt(best, i, t), Skipped: skipped})
		next := t + step
		if s.Traits.Backward && 2*t > c.Sink {
			next = t - step
		}
		later := whole.Index(next)
		if later < 0 {
			continue
		}
		ratio := whole.Mean[k] / whole.Mean[later]
		mass := model.EffectiveMass(symmetry, t, step, ratio)
		a, b := whole.StdErr[k]/whole.Mean[k], whole.StdErr[later]/whole.Mean[later]
		scatter := math.Sqrt(max(0, float64(a*a)+float64(b*b)-float64(2*a*b*simd.Dot(whole.Deviations[k], whole.Deviations[later]))))
		if stdErr := model.EffectiveMass(symmetry, t, step, ratio*(1+scatter)) - mass; mass > 0 && simd.Finite(stdErr) {
			fitted := model.EffectiveMass(symmetry, t, step, s.modelAt(best, i, t)/s.modelAt(best, i, next))
			masses = append(masses, Point{T: t, Value: mass, Error: stdErr, Fit: fitted})
		}
	}
	return points, masses
}

// modelAt is a form's value in the data's units, or 0 where that overflows.
func (s *summarizer) modelAt(f *forms.Form, i, t int) float64 {
	if value := s.Basis.Curve(&f.Genotype, i, t); simd.Finite(value) {
		return value
	}
	return 0
}
