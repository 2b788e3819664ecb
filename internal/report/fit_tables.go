package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// absent fills the cell of a state that a correlator does not hold.
var absent = cell{Text: "-", Class: classFaint}

func (f *Fit) text(scale *notation.Scale) string {
	f = f.shown()
	tables := slices.Concat([]table{f.stateTable(scale, false)}, f.termTables(false), []table{f.lineTable()})
	return paragraphs(append([]string{f.elementText()}, list.Map(tables, table.text)...)...)
}

// stateTable lists the levels, in detail for the page and in brief for the terminal.
func (f *Fit) stateTable(scale *notation.Scale, detailed bool) table {
	t := table{Headings: []string{"state", "energy"}}
	if scale != nil {
		t.Headings = append(t.Headings, "MeV")
	}
	if detailed {
		t.Headings = append(t.Headings, "stat. error", sourceExcited, "16% to 84%")
	}
	if detailed && scale != nil {
		t.Headings = append(t.Headings, "spacing's error (MeV)")
	}
	searched := detailed && f.GEVP == nil
	if searched {
		t.Headings = append(t.Headings, "islands")
	}
	t.Headings = append(t.Headings, "")
	for i, label := range f.stateLabels() {
		s := f.States[i]
		row := []cell{textCell(label), estimateCell(s.Energy, s.Error)}
		if scale != nil {
			row = append(row, estimateCell(scale.Convert(s.Energy, s.Error)))
		}
		if detailed {
			excited := *derive.SplitBudget(s.Error, s.StatError).Excited
			row = append(row, textCell(notation.LikeError(s.StatError, s.Error)), textCell(notation.LikeError(excited, s.Error)), intervalCell(s.Interval, s.Error))
		}
		if _, total := scale.Convert(s.Energy, s.Error); detailed && scale != nil {
			row = append(row, textCell(notation.LikeError(s.Energy*scale.Error, total)))
		}
		if searched && secondHadron(s) {
			row = append(row, absent) // The islands search the source alone.
		} else if searched {
			row = append(row, percentCell(s.IslandShare))
		}
		t.add(list.Edit(append(row, textCell(remarks(s))), func(c *cell) { c.Class = stateClass(s) })...)
	}
	return t
}

func intervalCell(interval [2]float64, err float64) cell {
	return textCell(notation.LikeError(interval[0], err) + " to " + notation.LikeError(interval[1], err))
}

func percentCell(fraction float64) cell { return numberCell("%.0f%%", 100*fraction) }

func stateClass(s fit.State) string {
	if s.Resolved {
		return ""
	}
	return classFaint
}

func remarks(s fit.State) string {
	var words []string
	if s.Oscillating {
		words = append(words, "oscillating")
	}
	if s.Backward {
		words = append(words, "backward")
	}
	if !s.Resolved {
		words = append(words, "unresolved")
	}
	return strings.Join(words, ", ")
}

// amplitudeTable shows each correlator's model and range, and which states it holds.
func (f *Fit) amplitudeTable() table {
	if len(f.States) == 0 {
		return table{}
	}
	t := table{Headings: append([]string{"correlator", "model", "range"}, f.termHeadings("A")...)}
	constants := slices.ContainsFunc(f.Correlators, func(c fit.CorrelatorFit) bool { return c.Constant != nil })
	if constants {
		t.Headings = append(t.Headings, constantHeading(f.Correlators[0]))
	}
	for _, c := range f.Correlators {
		row := append([]cell{textCell(c.Name), textCell(modelText(c)), rangeCell(c)}, f.termCells(c.Terms)...)
		if c.Constant != nil {
			row = append(row, estimateCell(c.Constant.Value, c.Constant.Error))
		} else if constants {
			row = append(row, absent)
		}
		t.add(row...)
	}
	return t
}

func constantHeading(c fit.CorrelatorFit) string {
	if c.Thermal != 0 {
		return "thermal"
	}
	return "constant"
}

func rangeCell(c fit.CorrelatorFit) cell {
	if first, last := c.Gap[0], c.Gap[1]; first > c.TMin && last < c.TMax {
		return textCell(fmt.Sprintf("%d..%d, %d..%d", c.TMin, first-1, last+1, c.TMax))
	}
	return textCell(fmt.Sprintf("%d..%d", c.TMin, c.TMax))
}

func modelText(c fit.CorrelatorFit) string {
	if c.Period == 0 || c.Model == "exp" {
		return c.Model
	}
	return fmt.Sprintf("%s T=%d", c.Model, c.Period)
}

// termHeadings names a quantity after each state: A0 and Ao0 belong to E0 and Eo0.
func (f *Fit) termHeadings(symbol string) []string {
	levels, _ := f.termColumns()
	return list.Map(levels, func(label string) string { return symbol + label[1:] })
}

// termColumns gives each state its column. Two hadrons share theirs, since no correlator holds both.
func (f *Fit) termColumns() (levels []string, columnOf []int) {
	for _, label := range f.levelLabels() {
		if !slices.Contains(levels, label) {
			levels = append(levels, label)
		}
		columnOf = append(columnOf, slices.Index(levels, label))
	}
	return levels, columnOf
}

func (f *Fit) termCells(terms []fit.Term) []cell {
	levels, columnOf := f.termColumns()
	cells := slices.Repeat([]cell{absent}, len(levels))
	largest := 0.0
	for _, term := range terms {
		largest = max(largest, math.Abs(term.Amplitude))
	}
	for _, term := range terms {
		c := &cells[columnOf[term.State]]
		*c = termCell(term)
		if !f.States[term.State].Resolved && term.Error > largest {
			c.Text = "unknown" // The data hardly bound it, so its digits would say nothing.
		}
		c.Class = stateClass(f.States[term.State])
	}
	return cells
}

// termCell gives a complex overlap its phase.
func termCell(term fit.Term) cell {
	c := estimateCell(term.Amplitude, term.Error)
	if degrees := math.Round(term.Phase * 180 / math.Pi); degrees != 0 {
		c.Text += fmt.Sprintf(" ∠%.0f°", degrees)
	}
	return c
}

// formTable lists the heaviest forms.
func (f *Fit) formTable() table {
	const listed, leastWeight = 8, 0.005
	t := table{Headings: []string{"weight", "tmin", "χ²/dof", f.energiesHeading(), ""}}
	for i, form := range f.Forms {
		if !form.Best && (i >= listed || form.Weight < leastWeight) {
			continue
		}
		energies := list.Map(form.Levels, func(l fit.FormLevel) string {
			return notation.WithError(l.Energy, l.Error) + f.towerMarks(l.Oscillating, l.Spectrum)
		})
		if form.TailSpacing != 0 {
			energies = append(energies, fmt.Sprintf("and on in steps of %.2g", form.TailSpacing))
		}
		remark := ""
		if form.Best {
			remark = "best form"
		}
		t.add(percentCell(form.Weight), countCell(form.TMin), chi2Cell(form.Chi2, form.Dof), textCell(strings.Join(energies, ", ")), textCell(remark))
	}
	return t
}

// runnerUpTable lists the distinct good fits that the search found after the best.
func (f *Fit) runnerUpTable() table {
	t := table{Headings: []string{"runner-up", "score", "χ²/dof", f.energiesHeading()}}
	for i, m := range f.Search.RunnersUp {
		energies := list.Map(m.States, func(s genome.State) string {
			return fmt.Sprintf("%.4g", s.Energy) + f.towerMarks(s.Oscillating, s.Spectrum)
		})
		t.add(countCell(i+1), numberCell("%.2f", m.Score), chi2Cell(m.Chi2, m.Dof), textCell(strings.Join(energies, ", ")))
	}
	return t
}

func chi2Cell(chi2 float64, dof int) cell { return textCell(fmt.Sprintf("%.1f/%d", chi2, dof)) }

// secondHadron says that a state is the sink's, where that is not the source.
func secondHadron(s fit.State) bool { return s.Hadron != "" && s.Spectrum != 0 }

func (f *Fit) energiesHeading() string {
	if slices.ContainsFunc(f.States, secondHadron) {
		return "energies (′: the sink's, o: oscillating)"
	}
	return "energies (o: oscillating)"
}

func (f *Fit) towerMarks(oscillating bool, spectrum uint8) (marks string) {
	if spectrum != 0 && slices.ContainsFunc(f.States, secondHadron) {
		marks = "′"
	}
	if oscillating {
		marks += " o"
	}
	return marks
}

func (f *Fit) statisticsTable() table {
	s := f.Statistics
	t := table{Headings: []string{"configurations", "τ_int", "bin", "covariance", "shrinkage", "errors widened by", "resamples", "failed"}}
	if s.Resamples > 0 {
		configurations := absent // Means with a given covariance have none.
		if s.Configurations > 0 {
			configurations = countCell(s.Configurations)
		}
		t.add(configurations, numberCell("%.2f", s.TauInt), countCell(s.Bin), textCell(s.Covariance),
			numberCell("%.2g", s.Shrinkage), numberCell("%.2f", s.ErrorScale),
			textCell(fmt.Sprint(s.Resamples, " ", s.Resampling)), countCell(s.FailedResamples))
	}
	return t
}
