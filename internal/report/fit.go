package report

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/chart"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

const kindFit = "fit"

// Fit is a channel of discrete energy levels.
type Fit struct {
	fit.Result
	// Distributions sum up the samples, so that the page can be made without them.
	Distributions *chart.Distributions `json:"distributions,omitempty"`
	// numbers gives the place in the result of each state that is shown.
	numbers []int
}

// storedFit is a Fit without its methods, for them to use the default JSON form.
type storedFit Fit

func (*Fit) kind() string { return kindFit }

func (f *Fit) outline() outline {
	o := outline{Name: f.Name, Status: f.Status, Warnings: f.Warnings, Notes: f.Notes}
	if len(f.States) > 0 {
		o.Quality = fmt.Sprintf("χ²/dof = %.1f/%d = %.2f, p = %.2g", f.Chi2, f.Dof, f.chi2Dof(), f.PValue)
	}
	return o
}

func (f *Fit) prependWarnings(warnings []string) { f.Warnings = slices.Concat(warnings, f.Warnings) }

// MarshalJSON writes empty lists as [], so that scripts need not test for null.
func (f *Fit) MarshalJSON() ([]byte, error) {
	r := storedFit(*f)
	r.Warnings, r.Notes, r.States = list.OrEmpty(r.Warnings), list.OrEmpty(r.Notes), list.OrEmpty(r.States)
	r.Correlators = list.Edit(r.Correlators, func(c *fit.CorrelatorFit) { c.Terms = list.OrEmpty(c.Terms) })
	r.Operators = list.Edit(r.Operators, func(o *fit.OperatorFit) { o.Terms = list.OrEmpty(o.Terms) })
	r.Currents = list.Edit(r.Currents, func(c *fit.Current) { c.Lines = list.OrEmpty(c.Lines) })
	r.Forms = list.Edit(r.Forms, func(w *fit.WeighedForm) { w.Levels = list.OrEmpty(w.Levels) })
	if s := &r.Search; s.Generations > 0 || len(s.History)+len(s.Islands) > 0 {
		withStates := func(m *fit.Milestone) { m.States = list.OrEmpty(m.States) }
		s.History, s.Islands, s.RunnersUp = list.Edit(s.History, withStates), list.Edit(s.Islands, withStates), list.Edit(s.RunnersUp, withStates)
	}
	type state struct {
		fit.State
		Budget derive.Budget `json:"budget"`
	}
	// These fields hide those of storedFit, and so come first.
	return json.Marshal(struct {
		Name   string     `json:"name"`
		Status fit.Status `json:"status"`
		States []state    `json:"states"`
		storedFit
	}{r.Name, r.Status, list.Map(r.States, func(s fit.State) state { return state{s, derive.SplitBudget(s.Error, s.StatError)} }), r})
}

// UnmarshalJSON refuses an index that names no state, so that no later code has to.
func (f *Fit) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, (*storedFit)(f)); err != nil {
		return err
	}
	if f.GEVP != nil && len(f.GEVP.Levels) > len(f.States) {
		return fmt.Errorf("the GEVP has %d levels of %d states", len(f.GEVP.Levels), len(f.States))
	}
	for _, e := range f.MatrixElements {
		if min(e.SourceState, e.SinkState) < 0 || max(e.SourceState, e.SinkState) >= len(f.States) {
			return fmt.Errorf("%q has a matrix element between the states %d and %d of %d", e.Current, e.SourceState, e.SinkState, len(f.States))
		}
	}
	for _, row := range slices.Concat(f.correlatorRows(), f.operatorRows()) {
		for _, term := range row.terms {
			if term.State < 0 || term.State >= len(f.States) {
				return fmt.Errorf("%q has a term for state %d of %d", row.name, term.State, len(f.States))
			}
		}
	}
	return nil
}

// termRow is a correlator with its amplitudes, or an operator with its overlaps.
type termRow struct {
	name  string
	terms []fit.Term
}

func (f *Fit) correlatorRows() []termRow {
	return list.Map(f.Correlators, func(c fit.CorrelatorFit) termRow { return termRow{c.Name, c.Terms} })
}

func (f *Fit) operatorRows() []termRow {
	return list.Map(f.Operators, func(o fit.OperatorFit) termRow { return termRow{o.Name, o.Terms} })
}

func (f *Fit) takeSamples() []array {
	s := f.Samples
	f.Samples = fit.Samples{}
	if len(s.Energies) == 0 || len(f.States) == 0 {
		return nil
	}
	failed := make([]bool, len(s.Energies))
	for _, row := range s.Failed {
		failed[row] = true
	}
	f.Distributions = chart.DistributionsOf(s, failed, len(f.Currents))
	arrays := []array{
		{"central_energies", list.Map(f.States, func(s fit.State) float64 { return s.Energy })},
		{"chi2_dof", s.Chi2Dof},
		{"failed", failed},
	}
	tables := tablesOf(&s, "")
	if s.Statistical != nil {
		tables = append(tables, tablesOf(s.Statistical, statisticalPrefix)...)
	}
	return append(arrays, tableArrays(tables)...)
}

func (f *Fit) chi2Dof() float64 { return chart.PerDof(f.Chi2, f.Dof) }

// significant is the number of errors from which an amplitude counts as seen.
const significant = 3

// shown returns the fit as tables and figures show it: without the spare levels, and without the
// spare terms that the data do not show. Those matter only to scripts that rebuild a correlator.
func (f *Fit) shown() *Fit {
	shown, places := *f, slices.Repeat([]int{-1}, len(f.States))
	shown.States, shown.numbers = nil, nil
	for i, s := range f.States {
		if !s.Spare {
			places[i] = len(shown.States)
			shown.States, shown.numbers = append(shown.States, s), append(shown.numbers, i)
		}
	}
	renumber := func(all []fit.Term) (terms []fit.Term) {
		for _, term := range all {
			if term.State = places[term.State]; term.State >= 0 && (!term.Spare || math.Abs(term.Amplitude) > significant*term.Error) {
				terms = append(terms, term)
			}
		}
		return terms
	}
	shown.Correlators = list.Edit(f.Correlators, func(c *fit.CorrelatorFit) { c.Terms = renumber(c.Terms) })
	shown.Operators = list.Edit(f.Operators, func(o *fit.OperatorFit) { o.Terms = renumber(o.Terms) })
	shown.MatrixElements = slices.DeleteFunc(
		list.Edit(f.MatrixElements, func(e *fit.MatrixElement) { e.SourceState, e.SinkState = places[e.SourceState], places[e.SinkState] }),
		func(e fit.MatrixElement) bool { return min(e.SourceState, e.SinkState) < 0 })
	shown.Forms = list.Edit(f.Forms, func(w *fit.WeighedForm) {
		w.Levels = list.Edit(w.Levels, func(l *fit.FormLevel) { l.State = slices.Index(shown.numbers, l.State) })
	})
	if d := f.Distributions; d != nil && len(d.Energies) == len(f.States) {
		shown.Distributions = new(*d)
		shown.Distributions.Energies = list.Map(shown.numbers, func(i int) chart.Histogram { return d.Energies[i] })
	}
	return &shown
}

func shownFits(d *Document) []*Fit { return list.Map(channelsOf[*Fit](d), (*Fit).shown) }

func (f *Fit) stateLabels() []string { return notation.StateLabels(f.States) }
func (f *Fit) levelLabels() []string { return notation.LevelLabels(f.States) }
