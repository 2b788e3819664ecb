package derive

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
)

// significant is the number of errors from which a correlator holds a state that the search did not
// give it, as in the tables.
const significant = 3

// column is one fitted number, with its value in every resample.
type column struct {
	address
	// text is its name in messages.
	text string
	// missing says why it has no value. It is empty if it has.
	missing         string
	warnings, notes []string
	fit.Estimate
	// statistical is rows with only the noise of the data moving them.
	rows, statistical []float64
	from              *sampling
}

// fill copies the column out of its channel's result.
func (c *column) fill(r *fit.Result, from *sampling) {
	c.from, c.missing = from, ""
	if len(r.States) == 0 {
		c.missing = fmt.Sprintf("%s does not exist, because channel %q has the status %s", c.text, r.Name, r.Status)
		return
	}
	if r.Status != fit.StatusOK {
		c.warnings = append(c.warnings, fmt.Sprintf("channel %q has the status %s", r.Name, r.Status))
	}
	index, table := c.locate(r)
	if index < 0 {
		c.missing = fmt.Sprintf("%s does not exist; the table of channel %q shows what the fit found", c.text, r.Name)
		return
	}
	if c.rows = columnOf(table(&r.Samples), index); len(c.rows) < 2 || len(c.rows) != len(from.failed) {
		c.missing = fmt.Sprintf("%s was stored without its samples; fit channel %q again, with --fresh", c.text, r.Name)
		return
	}
	c.statistical = c.rows
	if s := r.Samples.Statistical; s != nil {
		c.statistical = columnOf(table(s), index)
	} else if hasExcitedPart(r) {
		c.statistical = nil
	}
	if len(c.statistical) != len(c.rows) {
		c.statistical = nil
	}
	// Results of earlier releases may quote errors that are not quite their rows' spread.
	if scale := c.Error / deviation(c.rows, from.failed); finite(scale) && scale > 0 && math.Abs(scale-1) > 1e-9 {
		c.rows, c.statistical = c.stretched(c.rows, scale), c.stretched(c.statistical, scale)
	}
}

// stretched scales rows about the central value.
func (c *column) stretched(rows []float64, scale float64) []float64 {
	rows = slices.Clone(rows)
	for k := range rows {
		rows[k] = c.Value + float64(scale*(rows[k]-c.Value))
	}
	return rows
}

// mostStray is how far the spread of a column's first rows may lie from that of all. Within it they stay
// as they are, so that noise cancels exactly. Python's gvars have the same bound, and so the same errors.
const mostStray = 0.04

// first returns n of the column's rows, or of its statistical ones.
func (c *column) first(n int, rows []float64) []float64 {
	if n == len(rows) {
		return rows
	}
	stray := deviation(c.rows[:n], c.from.failed) / deviation(c.rows, c.from.failed)
	if !(stray > 0) || math.Abs(stray-1) <= mostStray {
		return rows[:n]
	}
	return c.stretched(rows[:n], min(max(stray, 1-mostStray), 1+mostStray)/stray)
}

// hasExcitedPart tells a result that was stored without its statistical samples from one that needs none.
func hasExcitedPart(r *fit.Result) bool {
	return r.Unseen != nil || r.GEVP == nil && slices.ContainsFunc(r.States, func(s fit.State) bool { return s.StatError < 0.99*s.Error })
}

func columnOf(table [][]float64, index int) []float64 {
	values := make([]float64, len(table))
	for k, row := range table {
		if index >= len(row) {
			return nil
		}
		values[k] = row[index]
	}
	return values
}

// locate sets the central value, and returns the column's place in its table, or -1.
func (c *column) locate(r *fit.Result) (index int, table func(*fit.Samples) [][]float64) {
	switch c.label.symbol {
	case element:
		return c.locateElement(r), func(s *fit.Samples) [][]float64 { return s.MatrixElements }
	case overlap:
		terms, first := termsOf(r.Operators, c.part, func(o fit.OperatorFit) (string, []fit.Term) { return o.Name, o.Terms })
		return c.locateTerm(r, terms, first, stateAt(r, c.label.level, "", nil)), func(s *fit.Samples) [][]float64 { return s.Overlaps }
	}
	terms, first := termsOf(r.Correlators, c.part, func(f fit.CorrelatorFit) (string, []fit.Term) { return f.Name, f.Terms })
	state := c.state(r, terms)
	if c.label.symbol == amplitude {
		return c.locateTerm(r, terms, first, state), func(s *fit.Samples) [][]float64 { return s.Amplitudes }
	}
	if c.part != "" && c.locateTerm(r, terms, first, state) < 0 {
		return -1, nil
	}
	if state >= 0 {
		c.Value, c.Error = r.States[state].Energy, r.States[state].Error
		c.doubt(r.States[state])
	}
	return state, func(s *fit.Samples) [][]float64 { return s.Energies }
}

// termsOf returns an owner's terms, and the number of all terms before them.
func termsOf[T any](owners []T, name string, open func(T) (string, []fit.Term)) (terms []fit.Term, first int) {
	for _, owner := range owners {
		ownName, terms := open(owner)
		if ownName == name {
			return terms, first
		}
		first += len(terms)
	}
	return nil, 0
}

func shown(t fit.Term) bool { return !t.Spare || math.Abs(t.Amplitude) > significant*t.Error }

// state finds the level of the column's label, given its correlator's terms.
func (c *column) state(r *fit.Result, terms []fit.Term) int {
	hadron := r.States[0].Hadron
	if hadron != "" && c.part != "" {
		hadron = c.part
	}
	inTable := stateAt(r, c.label.level, hadron, nil)
	if !c.ownLevels {
		return inTable
	}
	own := stateAt(r, c.label.level, hadron, func(state int) bool {
		return slices.ContainsFunc(terms, func(t fit.Term) bool { return t.State == state && (shown(t) || r.States[state].Spare) })
	})
	for l := (level{c.label.level.backward, c.label.level.oscillating, 0}); own >= 0 && own != inTable && l.number < len(r.States); l.number++ {
		if stateAt(r, l, hadron, nil) == own {
			c.notes = append(c.notes, fmt.Sprintf("%s is of the state E%s in the table of channel %q", c.text, l, r.Name))
		}
	}
	return own
}

// stateAt counts a tower's states as the tables do, and then its spare ones. holds may narrow the tower.
func stateAt(r *fit.Result, l level, hadron string, holds func(state int) bool) int {
	for _, spare := range []bool{false, true} {
		for i, s := range r.States {
			if s.Spare != spare || s.Backward != l.backward || s.Oscillating != l.oscillating || s.Hadron != hadron || holds != nil && !holds(i) {
				continue
			}
			if l.number--; l.number < 0 {
				return i
			}
		}
	}
	return -1
}

func (c *column) locateTerm(r *fit.Result, terms []fit.Term, first, state int) int {
	k := slices.IndexFunc(terms, func(t fit.Term) bool { return t.State == state })
	if k < 0 {
		return -1
	}
	c.Value, c.Error = terms[k].Amplitude, terms[k].Error
	if c.doubt(r.States[state]); !shown(terms[k]) && !r.States[state].Spare {
		c.warnings = append(c.warnings, fmt.Sprintf("%s is of a state that the data do not show in %q", c.text, c.part))
	}
	return first + k
}

func (c *column) locateElement(r *fit.Result) int {
	if len(r.MatrixElements) == 0 {
		return -1
	}
	ground := r.MatrixElements[0]
	source, sink := stateAt(r, c.label.level, r.States[ground.SourceState].Hadron, nil), stateAt(r, c.label.sink, r.States[ground.SinkState].Hadron, nil)
	k := slices.IndexFunc(r.MatrixElements, func(e fit.MatrixElement) bool {
		return e.Current == c.part && e.SourceState == source && e.SinkState == sink
	})
	if k >= 0 {
		e := r.MatrixElements[k]
		c.Value, c.Error = e.Value, e.Error
		c.doubt(fit.State{Resolved: e.Resolved, Spare: r.States[source].Spare || r.States[sink].Spare})
	}
	return k
}

func (c *column) doubt(s fit.State) {
	switch {
	case s.Spare:
		c.warnings = appendNew(c.warnings, c.text+" is of a spare level, which the search did not find")
	case !s.Resolved:
		c.warnings = appendNew(c.warnings, c.text+" is unresolved")
	}
}

// appendNew appends the items that the list lacks.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
