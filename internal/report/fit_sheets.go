package report

import (
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/notation"
)

// fitSheets are in long form, one row for each fact, so that their columns never change with the
// number of states.
func fitSheets(d *Document) map[string]table {
	fits := shownFits(d)
	sheets := map[string]table{
		"channels.csv":   channelSheet(fits),
		"states.csv":     stateSheet(fits, d.Scale),
		"states.tex":     statePaperTable(fits, d.Scale),
		"amplitudes.csv": termSheet(fits, "correlator", "amplitude", (*Fit).correlatorRows),
		"amplitudes.tex": termPaperTable(fits, "correlator", "amplitude", (*Fit).correlatorRows),
	}
	if slices.ContainsFunc(fits, func(f *Fit) bool { return len(f.Operators) > 0 }) {
		sheets["overlaps.csv"] = termSheet(fits, "operator", "overlap", (*Fit).operatorRows)
		addPhases(sheets, fits)
		sheets["overlaps.tex"] = termPaperTable(fits, "operator", "overlap", (*Fit).operatorRows)
	}
	if slices.ContainsFunc(fits, hasElements) {
		sheets["matrix_elements.csv"], sheets["matrix_elements.tex"] = elementSheet(fits), elementPaperTable(fits)
	}
	addDerivedSheets(sheets, d, fits)
	return sheets
}

func channelSheet(fits []*Fit) table {
	t := table{Headings: []string{"channel", "status", "chi2", "dof", "p_value", "states", "warnings"}}
	for _, f := range fits {
		t.add(textCell(f.Name), statusCell(f.Status), exactCell(f.Chi2), countCell(f.Dof), exactCell(f.PValue),
			countCell(len(f.States)), textCell(strings.Join(f.Warnings, " | ")))
	}
	return t
}

func stateSheet(fits []*Fit, scale *notation.Scale) table {
	t := table{Headings: []string{"channel", "status", "state", "label", "energy", "error", "stat_error", "oscillating", "resolved"}}
	if scale != nil {
		t.Headings = append(t.Headings, "energy_mev", "error_mev")
	}
	for _, f := range fits {
		for i, label := range f.stateLabels() {
			s := f.States[i]
			row := []cell{
				textCell(f.Name), statusCell(f.Status), countCell(f.numbers[i]), textCell(label),
				exactCell(s.Energy), exactCell(s.Error), exactCell(s.StatError), boolCell(s.Oscillating), boolCell(s.Resolved),
			}
			if scale != nil {
				mev, err := scale.Convert(s.Energy, s.Error)
				row = append(row, exactCell(mev), exactCell(err))
			}
			t.add(row...)
		}
	}
	return t
}

func termSheet(fits []*Fit, owner, quantity string, rows func(*Fit) []termRow) table {
	t := table{Headings: []string{"channel", owner, "state", "label", quantity, "error"}}
	for _, f := range fits {
		labels := f.stateLabels()
		for _, row := range rows(f) {
			for _, term := range row.terms {
				t.add(textCell(f.Name), textCell(row.name), countCell(f.numbers[term.State]), textCell(labels[term.State]),
					exactCell(term.Amplitude), exactCell(term.Error))
			}
		}
	}
	return t
}

func statePaperTable(fits []*Fit, scale *notation.Scale) table {
	t := table{Headings: []string{"channel", "χ²/dof", "state", "energy"}}
	if scale != nil {
		t.Headings = append(t.Headings, "MeV")
	}
	t.Headings = append(t.Headings, "")
	for _, f := range fits {
		lead := []cell{textCell(f.Name), chi2Cell(f.Chi2, f.Dof)}
		for i, s := range f.States {
			row := slices.Concat(lead, []cell{f.labelCell(i), estimateCell(s.Energy, s.Error)})
			if scale != nil {
				row = append(row, estimateCell(scale.Convert(s.Energy, s.Error)))
			}
			t.add(append(row, f.caveatCell(s))...)
			lead = make([]cell, len(lead))
		}
	}
	return t
}

func termPaperTable(fits []*Fit, owner, quantity string, rows func(*Fit) []termRow) table {
	t := table{Headings: []string{"channel", owner, "state", quantity, ""}}
	for _, f := range fits {
		channel := textCell(f.Name)
		for _, row := range rows(f) {
			name := textCell(row.name)
			for _, term := range row.terms {
				t.add(channel, name, f.labelCell(term.State), estimateCell(term.Amplitude, term.Error), f.caveatCell(f.States[term.State]))
				channel, name = cell{}, cell{}
			}
		}
	}
	return t
}

// caveatCell keeps a doubtful number from reaching a paper unmarked.
func (f *Fit) caveatCell(s fit.State) cell {
	if f.Status == fit.StatusOK {
		return textCell(remarks(s))
	}
	return textCell(strings.TrimSuffix(string(f.Status)+", "+remarks(s), ", "))
}

// labelCell sets a state's level as a formula, and its hadron, which is a user's name, as text.
func (f *Fit) labelCell(state int) cell {
	c := levelCell(f.levelLabels()[state])
	if hadron := f.States[state].Hadron; hadron != "" {
		c.Text, c.math = f.stateLabels()[state], c.math+`(\mbox{`+latexText(hadron)+"})"
	}
	return c
}

func levelCell(label string) cell {
	level := strings.TrimLeft(label, "Ebo")
	if marks := label[1 : len(label)-len(level)]; marks != "" {
		return cell{Text: label, math: `E^{\mathrm{` + marks + "}}_{" + level + "}"}
	}
	return cell{Text: label, math: "E_{" + level + "}"}
}
