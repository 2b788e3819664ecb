package derive

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spec"
)

// variable is a constant, an *input, a *column or a *quantity.
type variable interface{ central() float64 }

type constant float64

func (c constant) central() float64 { return float64(c) }
func (in *input) central() float64  { return in.Value }
func (c *column) central() float64  { return c.Value }

// quantity is a function of variables. Its value is known once it has been estimated, and so are those
// of the quantities before it.
type quantity struct {
	name, text string
	function   function
	operands   []variable
	value      float64
	// columns and inputs are all that it depends on, through other quantities too.
	columns []*column
	inputs  []*input
}

func (q *quantity) central() float64 { return q.value }

// moves holds the rows of the variables that vary. All others stay at their central values.
type moves map[variable][]float64

// rows evaluates the quantity n times. It adds the quantities on its way to m, so that none is done twice.
func (q *quantity) rows(n int, m moves) []float64 {
	arguments, varying := make([]float64, len(q.operands)), make([][]float64, len(q.operands))
	for i, operand := range q.operands {
		if inner, nested := operand.(*quantity); nested && m[inner] == nil {
			m[inner] = inner.rows(n, m)
		}
		arguments[i], varying[i] = operand.central(), m[operand]
	}
	values := make([]float64, n)
	for k := range values {
		for i, rows := range varying {
			if rows != nil {
				arguments[i] = rows[k%len(rows)]
			}
		}
		values[k] = q.function(arguments)
	}
	return values
}

func (q *quantity) gatherSources() {
	for _, operand := range q.operands {
		switch v := operand.(type) {
		case *column:
			q.columns = appendNew(q.columns, v)
		case *input:
			q.inputs = appendNew(q.inputs, v)
		case *quantity:
			q.columns, q.inputs = appendNew(q.columns, v.columns...), appendNew(q.inputs, v.inputs...)
		}
	}
}

func (q *quantity) evaluate(seed uint64) Quantity {
	estimate, warnings, err := q.estimate(seed)
	if err != nil {
		return Quantity{Name: q.name, Expression: q.text, Status: Failed, Warnings: []string{err.Error()}}
	}
	result := Quantity{Name: q.name, Expression: q.text, Estimate: estimate, Status: statusOf(warnings), Warnings: warnings, Channels: channelsOf(q.columns)}
	for _, c := range q.columns {
		result.Notes = appendNew(result.Notes, c.notes...)
	}
	return result
}

func channelsOf(columns []*column) []string {
	names := []string{}
	for _, c := range columns {
		names = appendNew(names, c.from.channel)
	}
	return names
}

func (q *quantity) estimate(seed uint64) (Estimate, []string, error) {
	q.gatherSources()
	q.value = q.rows(1, moves{})[0]
	warnings := []string{}
	for _, c := range q.columns {
		if c.missing != "" {
			return Estimate{}, nil, errors.New(c.missing)
		}
		warnings = appendNew(warnings, c.warnings...)
	}
	if !finite(q.value) {
		return Estimate{}, nil, errors.New("it is not finite at the central values; look for a division by 0, or the root or logarithm of a negative number")
	}
	groups, unpaired := groupsOf(q.columns)
	r := newResampling(q, groups)
	usable := countKept(r.leftOut)
	samples := r.samples(seed)
	good := countKept(r.leftOut)
	if good < max(2, usable/2) {
		return Estimate{}, nil, fmt.Errorf("only %d of %d resamples give it a finite value, so it has no error", good, len(r.leftOut))
	}
	if warnings = append(warnings, unpaired...); good < usable {
		warnings = append(warnings, fmt.Sprintf("it is not finite on %d of %d resamples, which are left out, so its error may be too small", usable-good, usable))
	}
	e := Estimate{Value: q.value, Interval: intervalAbout(q.value, kept(samples.Values, r.leftOut)), Samples: samples}
	if e.Error, e.Budget = r.budget(samples.Values); !finite(e.Error + e.Interval[0] + e.Interval[1]) {
		return Estimate{}, nil, errors.New("its error is too large for a number; rescale the formula")
	}
	return e, warnings, nil
}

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
				m[c] = c.statistical[:g.rows]
			} else if g.holds(c) {
				m[c] = c.rows[:g.rows]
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
		if fits = math.Hypot(fits, spread); divisible {
			statistics = math.Hypot(statistics, deviation(r.rows(g.rows, r.moving(true, g)), r.leftOut))
		}
	}
	shares := []Share{}
	for i, in := range r.inputs {
		values, spread := alone(moves{in: r.draws[i]}, n)
		sign := math.Copysign(1, floats.Dot(standardised(values, r.leftOut), standardised(r.draws[i], r.leftOut)))
		shares, total = append(shares, Share{in.name, spread, int(sign)}), math.Hypot(total, spread)
	}
	together := deviation(joint, r.leftOut)
	if fits > 0 {
		whole := math.Hypot(fits, together)
		fits, statistics, together = whole, statistics*(whole/fits), 0
	}
	if b = (Budget{Fits: fits}); divisible {
		b = SplitBudget(fits, statistics)
	}
	b.Inputs = shares
	return math.Hypot(math.Hypot(total, together), fits), b
}
