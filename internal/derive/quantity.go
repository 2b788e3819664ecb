package derive

import (
	"errors"
	"fmt"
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
	if halfWidth := (e.Interval[1] - e.Interval[0]) / 2; e.Error > heavyTails*halfWidth && halfWidth > 0 {
		warnings = append(warnings, "a few resamples rule its error, as they do near a pole or with a barely known state; quote its interval")
	}
	return e, warnings, nil
}

// heavyTails is the ratio of an error to its half interval that gets a warning, by judgement. A Gaussian has 1.
const heavyTails = 3
