package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/report/page"
	"github.com/evofit/evofit/internal/repro"
)

// The sources of error, as tables name them.
const (
	sourceStatistics = "statistics"
	sourceExcited    = "excited states"
	sourceFits       = "fits"
	sourceSpacing    = "spacing"
)

// derivedListed bounds the table of a campaign's page.
const derivedListed = 300

const budgetCaption = "The parts of an error add in quadrature. Statistics is what follows the noise of the data, " +
	"and excited states is what the data leave open about those and the fit range."

// budgetParts lists a budget's parts, which add in quadrature.
func budgetParts(b derive.Budget) []derive.Share {
	switch {
	case b.Fits == 0:
		return b.Inputs
	case b.Statistics == nil || b.Excited == nil:
		return append([]derive.Share{{Name: sourceFits, Error: b.Fits}}, b.Inputs...)
	}
	return append([]derive.Share{{Name: sourceStatistics, Error: *b.Statistics}, {Name: sourceExcited, Error: *b.Excited}}, b.Inputs...)
}

// budgetCell gives each part to the digits that the error shows.
func budgetCell(e derive.Estimate) cell {
	return textCell(strings.Join(list.Map(budgetParts(e.Budget), func(s derive.Share) string {
		if strings.Contains(notation.WithError(e.Value, e.Error), "e") {
			return fmt.Sprintf("%s %.2g", s.Name, s.Error)
		}
		return s.Name + " " + notation.LikeError(s.Error, e.Error)
	}), ", "))
}

func derivedCaveat(status derive.Status) cell {
	if status == derive.OK {
		return cell{}
	}
	return cell{Text: string(status), Class: classAlarm}
}

func derivedValue(q derive.Quantity) cell {
	if q.Status == derive.Failed {
		return absent
	}
	return estimateCell(q.Value, q.Error)
}

// derivedRemark says what is wrong in the table itself, which may be read without the warnings.
func derivedRemark(status derive.Status, warnings []string) cell {
	c := derivedCaveat(status)
	if len(warnings) > 0 {
		cause, _, _ := strings.Cut(warnings[0], ";")
		c.Text += ": " + cause
	}
	return c
}

// derivedTable is in detail for the page and in brief for the terminal.
func derivedTable(quantities []derive.Quantity, detailed bool) table {
	t := table{Headings: []string{"quantity", "value", "error from", ""}}
	if detailed {
		t.Headings = slices.Insert(t.Headings, 2, "formula", "16% to 84%")
	}
	for _, q := range quantities {
		row := []cell{textCell(q.Name), derivedValue(q), budgetCell(q.Estimate), derivedRemark(q.Status, q.Warnings)}
		if interval := absent; detailed {
			if q.Error > 0 {
				interval = intervalCell(q.Interval, q.Error)
			}
			row = slices.Insert(row, 2, textCell(q.Expression), interval)
		}
		t.add(row...)
	}
	return t
}

func (d *Document) derivedNotes() (notes []string) {
	seen := map[string]bool{}
	for _, q := range d.Derived {
		for _, note := range q.Notes {
			if !seen[note] {
				seen[note], notes = true, append(notes, note)
			}
		}
	}
	return notes
}

// derivedWarnings are named for their quantity or dispersion relation.
func (d *Document) derivedWarnings() (all []page.Warning) {
	add := func(name string, warnings []string) {
		all = append(all, list.Map(warnings, func(text string) page.Warning { return page.Warning{Channel: name, Link: page.DerivedLink, Text: text} })...)
	}
	for _, q := range d.Derived {
		add(q.Name, q.Warnings)
	}
	for _, line := range d.Dispersions {
		add(line.Pattern, line.Warnings)
	}
	return all
}

// printDerived follows the channels. A campaign's summary shows only the first, if a folder keeps them all.
func (d *Document) printDerived(options Options) (err error) {
	quantities, notes, warnings := d.Derived, d.derivedNotes(), d.derivedWarnings()
	if d.summarised(options) && options.Dir != "" {
		notes = notes[:min(len(notes), summaryWarnings)]
		if more := len(quantities) - summaryRows; more > 0 {
			quantities, notes = quantities[:summaryRows], append(notes, fmt.Sprintf("%d more are in derived.csv", more))
		}
		if more := len(warnings) - summaryWarnings; more > 0 {
			warnings = append(warnings[:summaryWarnings], page.Warning{Channel: fmt.Sprint(more, " more"), Text: "derived.csv holds them all"})
		}
	}
	text := paragraphs(derivedTable(quantities, false).text(), dispersionTable(d.Dispersions, d.Scale).text(),
		columns(list.Map(notes, func(note string) []string { return []string{"note: " + note} })))
	if text != "" && !options.JSON {
		_, err = fmt.Fprintf(options.Stdout, "\nderived quantities\n\n%s", text)
	}
	for _, warning := range warnings {
		warn(options.Stderr, warning.Channel, warning.Text)
	}
	return err
}

func (d *Document) derivedSections() (sections []section) {
	if len(d.Derived) > 0 {
		shown, notes, caption := d.Derived[:min(len(d.Derived), derivedListed)], d.derivedNotes(), budgetCaption
		for _, note := range notes[:min(len(notes), summaryWarnings)] {
			caption += " Note: " + note + "."
		}
		if more := len(d.Derived) - len(shown); more > 0 {
			caption += fmt.Sprintf(" %d more quantities are in derived.csv.", more)
		}
		sections = append(sections, section{Title: "Derived quantities", Caption: caption, Tables: []table{derivedTable(shown, true)}})
	}
	if len(d.Dispersions) > 0 {
		sections = append(sections, dispersionSection(d.Dispersions, d.Scale))
	}
	return sections
}

func derivedSheet(quantities []derive.Quantity) table {
	t := table{Headings: []string{"name", "expression", "status", "value", "error", "low", "high", "stat_error", "excited_error", "input_error", "warnings"}}
	known := func(part *float64) cell {
		if part == nil {
			return cell{}
		}
		return exactCell(*part)
	}
	for _, q := range quantities {
		inputs := 0.0
		for _, share := range q.Budget.Inputs {
			inputs = repro.Hypot(inputs, share.Error)
		}
		numbers := append(list.Map([]float64{q.Value, q.Error, q.Interval[0], q.Interval[1]}, exactCell),
			known(q.Budget.Statistics), known(q.Budget.Excited), exactCell(inputs))
		if q.Status == derive.Failed {
			clear(numbers)
		}
		t.add(slices.Concat(list.Map([]string{q.Name, q.Expression, string(q.Status)}, textCell), numbers, []cell{textCell(strings.Join(q.Warnings, " | "))})...)
	}
	return t
}

func derivedPaperTable(quantities []derive.Quantity) table {
	t := table{Headings: []string{"quantity", "value", ""}}
	for _, q := range quantities {
		t.add(textCell(q.Name), derivedValue(q), derivedCaveat(q.Status))
	}
	return t
}

// budgetSheet has a row for each part of each error. A derived quantity has no channel.
func budgetSheet(d *Document, fits []*Fit) table {
	t := table{Headings: []string{"channel", "quantity", "unit", "value", "error", "source", "part"}}
	add := func(channel, name, unit string, e derive.Estimate) {
		for _, part := range budgetParts(e.Budget) {
			t.add(textCell(channel), textCell(name), textCell(unit), exactCell(e.Value), exactCell(e.Error), textCell(part.Name), exactCell(part.Error))
		}
	}
	for _, f := range fits {
		for i, label := range f.stateLabels() {
			s := f.States[i]
			add(f.Name, label, "", derive.Estimate{Value: s.Energy, Error: s.Error, Budget: derive.SplitBudget(s.Error, s.StatError)})
			if scale := d.Scale; scale != nil {
				e := derive.Estimate{Budget: derive.SplitBudget(s.Error*scale.MeV, s.StatError*scale.MeV)}
				e.Value, e.Error = scale.Convert(s.Energy, s.Error)
				e.Budget.Inputs = []derive.Share{{Name: sourceSpacing, Error: s.Energy * scale.Error}}
				add(f.Name, label, "MeV", e)
			}
		}
	}
	for _, q := range d.Derived {
		add("", q.Name, "", q.Estimate)
	}
	for _, line := range d.Dispersions {
		add(line.Pattern, "mass", "", line.Mass)
		add(line.Pattern, "c2", "", line.C2)
		add(line.Pattern, "anisotropy", "", *cmp.Or(line.Anisotropy, &derive.Estimate{}))
	}
	return t
}

// addDerivedSheets adds the error budget, and the sheets of what was derived.
func addDerivedSheets(sheets map[string]table, d *Document, fits []*Fit) {
	sheets["budget.csv"] = budgetSheet(d, fits)
	if len(d.Derived) > 0 {
		sheets["derived.csv"], sheets["derived.tex"] = derivedSheet(d.Derived), derivedPaperTable(d.Derived)
	}
	if len(d.Dispersions) > 0 {
		sheets["dispersions.csv"], sheets["dispersions.tex"] = dispersionSheet(d.Dispersions), dispersionPaperTable(d.Dispersions, d.Scale)
	}
}
