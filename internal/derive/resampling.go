package derive

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
)

// resampling varies a quantity by its independent sources of error: the groups of channels, and the inputs.
type resampling struct {
	*quantity
	groups  []*group
	leftOut []bool
	// draws has the rows of each input.
	draws [][]float64
}

func newResampling(q *quantity, groups []*group) *resampling {
	n := 0
	for _, g := range groups {
		n = max(n, g.rows)
	}
	if n == 0 {
		n = spec.DefaultBootstrap
	}
	r := &resampling{quantity: q, groups: groups, leftOut: make([]bool, n)}
	for k := range r.leftOut {
		r.leftOut[k] = slices.ContainsFunc(groups, func(g *group) bool { return g.failed(k) })
	}
	return r
}

// moving lets the columns of some groups vary, wholly or by their statistical part.
func (r *resampling) moving(statistical bool, groups ...*group) moves {
	m := moves{}
	for _, g := range groups {
		for _, c := range r.columns {
			if g.holds(c) && statistical {
				m[c] = c.first(g.rows, c.statistical)
			} else if g.holds(c) {
				m[c] = c.first(g.rows, c.rows)
			}
		}
	}
	return m
}

// samples varies all sources at once, and leaves out the rows that are not finite.
func (r *resampling) samples(seed uint64) Samples {
	n := len(r.leftOut)
	s := Samples{FixedInputs: r.rows(n, r.moving(false, r.groups...)), Failed: r.leftOut}
	for k, value := range s.FixedInputs {
		r.leftOut[k] = r.leftOut[k] || !finite(value)
	}
	all := r.moving(false, r.groups...)
	for _, in := range r.inputs {
		all[in] = in.draw(seed, r.leftOut, append([][]float64{s.FixedInputs}, r.draws...))
		r.draws = append(r.draws, all[in])
	}
	s.Values = r.rows(n, all)
	for k, value := range s.Values {
		if r.leftOut[k] = r.leftOut[k] || !finite(value); r.leftOut[k] {
			s.Values[k], s.FixedInputs[k] = r.value, r.value
		}
	}
	return s
}

// budget varies one source at a time and adds their variances, so that independent ones have no chance
// correlation. What they do only together, as in a product, is added to the fits' part.
func (r *resampling) budget(all []float64) (total float64, b Budget) {
	n, joint := len(all), slices.Clone(all)
	alone := func(m moves, rows int) (values []float64, spread float64) {
		values = r.rows(n, m)
		floats.Sub(joint, values)
		return values, deviation(values[:rows], r.leftOut)
	}
	divisible := !slices.ContainsFunc(r.columns, func(c *column) bool { return c.statistical == nil })
	var fits, statistics float64
	for _, g := range r.groups {
		_, spread := alone(r.moving(false, g), g.rows)
		if fits = repro.Hypot(fits, spread); divisible {
			statistics = repro.Hypot(statistics, deviation(r.rows(g.rows, r.moving(true, g)), r.leftOut))
		}
	}
	shares := []Share{}
	for i, in := range r.inputs {
		values, spread := alone(moves{in: r.draws[i]}, n)
		sign := math.Copysign(1, repro.Dot(standardised(values, r.leftOut), standardised(r.draws[i], r.leftOut)))
		shares, total = append(shares, Share{in.name, spread, int(sign)}), repro.Hypot(total, spread)
	}
	together := deviation(joint, r.leftOut)
	if fits > 0 {
		whole := repro.Hypot(fits, together)
		fits, statistics, together = whole, statistics*(whole/fits), 0
	}
	if b = (Budget{Fits: fits}); divisible {
		b = SplitBudget(fits, statistics)
	}
	b.Inputs = shares
	return repro.Hypot(repro.Hypot(total, together), fits), b
}
