package report

import (
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit"
)

// absent fills the cell of a state that a correlator does not hold.
const absent = "-"

func (f *Fit) text(scale *Scale) string {
	return paragraphs(columns(f.stateTable(scale)), columns(f.amplitudeTable()), columns(f.overlapTable()))
}

// stateTable lists the levels. Like every table here, it starts with its headings, or is nil.
func (f *Fit) stateTable(scale *Scale) [][]string {
	if len(f.States) == 0 {
		return nil
	}
	rows := [][]string{{"state", "energy"}}
	if scale != nil {
		rows[0] = append(rows[0], "MeV")
	}
	rows[0] = append(rows[0], "")
	for i, label := range f.stateLabels() {
		s := f.States[i]
		row := []string{label, withError(s.Energy, s.Error)}
		if scale != nil {
			row = append(row, withError(scale.inMeV(s.Energy, s.Error)))
		}
		rows = append(rows, append(row, remarks(s)))
	}
	return rows
}

func remarks(s fit.State) string {
	switch {
	case s.Oscillating && !s.Resolved:
		return "oscillating, unresolved"
	case s.Oscillating:
		return "oscillating"
	case !s.Resolved:
		return "unresolved"
	}
	return ""
}

// amplitudeTable shows each correlator's model and range, and which states it holds.
func (f *Fit) amplitudeTable() [][]string {
	if len(f.States) == 0 {
		return nil
	}
	rows := [][]string{append([]string{"correlator", "model", "range"}, f.termHeadings("A")...)}
	constants := slices.ContainsFunc(f.Correlators, func(c fit.CorrelatorFit) bool { return c.Constant != nil })
	if constants {
		rows[0] = append(rows[0], "constant")
	}
	for _, c := range f.Correlators {
		row := append([]string{c.Name, modelText(c), fmt.Sprintf("%d..%d", c.TMin, c.TMax)}, f.termCells(c.Terms)...)
		if c.Constant != nil {
			row = append(row, withError(c.Constant.Value, c.Constant.Error))
		} else if constants {
			row = append(row, absent)
		}
		rows = append(rows, row)
	}
	return rows
}

func modelText(c fit.CorrelatorFit) string {
	if c.Period == 0 || c.Model == "exp" {
		return c.Model
	}
	return fmt.Sprintf("%s T=%d", c.Model, c.Period)
}

// overlapTable shows the factorised amplitudes of a matrix fit.
func (f *Fit) overlapTable() [][]string {
	if len(f.Operators) == 0 {
		return nil
	}
	rows := [][]string{append([]string{"operator"}, f.termHeadings("z")...)}
	for _, o := range f.Operators {
		rows = append(rows, append([]string{o.Name}, f.termCells(o.Terms)...))
	}
	return rows
}

// termHeadings names a quantity after each state: A0 and Ao0 belong to E0 and Eo0.
func (f *Fit) termHeadings(symbol string) []string {
	return mapped(f.stateLabels(), func(label string) string { return symbol + label[1:] })
}

func (f *Fit) termCells(terms []fit.Term) []string {
	cells := slices.Repeat([]string{absent}, len(f.States))
	for _, term := range terms {
		cells[term.State] = withError(term.Amplitude, term.Error)
	}
	return cells
}
