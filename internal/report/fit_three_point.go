package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/chart"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

const signConvention = "Signs between different states are a convention: all overlaps are taken as positive."

func hasElements(f *Fit) bool { return len(f.MatrixElements) > 0 }

// elementLabel puts the source's level before the sink's, each as its state has it: V00, V01, V0o0, Vo0o1.
func elementLabel(e fit.MatrixElement, labels []string) string {
	source, sink := labels[e.SourceState][1:], labels[e.SinkState][1:]
	if len(strings.TrimLeft(source, "bo")+strings.TrimLeft(sink, "bo")) > 2 {
		return "V" + source + "," + sink
	}
	return "V" + source + sink
}

func elementLabelCell(e fit.MatrixElement, labels []string) cell {
	upright := strings.NewReplacer("o", `\mathrm{o}`, "b", `\mathrm{b}`)
	label := elementLabel(e, labels)
	return cell{Text: label, math: "V_{" + upright.Replace(label[1:]) + "}"}
}

func elementRemark(e fit.MatrixElement) string {
	if e.Resolved {
		return ""
	}
	return "unresolved"
}

// elementTable lists the matrix elements: all for the page, and for the terminal those of the ground
// states and those that are resolved.
func (f *Fit) elementTable(detailed bool) table {
	t := table{Headings: []string{"current", "element", "source", "sink", "value"}}
	if detailed {
		t.Headings = append(t.Headings, "assumed error", "16% to 84%")
	}
	t.Headings = append(t.Headings, "")
	levels, states := f.levelLabels(), f.stateLabels()
	for i, e := range f.MatrixElements {
		if ground, _ := chart.GroundElement(f.MatrixElements, e.Current); !detailed && !e.Resolved && i != ground {
			continue
		}
		row := []cell{
			textCell(e.Current), elementLabelCell(e, levels), textCell(states[e.SourceState]), textCell(states[e.SinkState]), estimateCell(e.Value, e.Error),
		}
		if detailed {
			row = append(row, textCell(notation.LikeError(e.AssumedError, e.Error)), intervalCell(e.Interval, e.Error))
		}
		class := stateClass(fit.State{Resolved: e.Resolved})
		t.add(list.Edit(append(row, textCell(elementRemark(e))), func(c *cell) { c.Class = class })...)
	}
	return t
}

func (f *Fit) elementText() string {
	t := f.elementTable(false)
	if len(t.Rows) == 0 {
		return ""
	}
	var remarks [][]string
	if hidden := len(f.MatrixElements) - len(t.Rows); hidden > 0 {
		remarks = append(remarks, []string{fmt.Sprintf("Unresolved elements of excited states are left out (%d); --out and --json give them.", hidden)})
	}
	if slices.ContainsFunc(f.MatrixElements, func(e fit.MatrixElement) bool { return e.SourceState != e.SinkState }) {
		remarks = append(remarks, []string{signConvention})
	}
	return t.text() + columns(remarks)
}

// lineTable shows which times of each three-point function were fitted.
func (f *Fit) lineTable() table {
	t := table{Headings: []string{"current", "correlator", "T", "range", "under t → T−t"}}
	if !slices.ContainsFunc(f.Currents, func(c fit.Current) bool { return c.Reflection != "" }) {
		t.Headings = t.Headings[:len(t.Headings)-1]
	}
	for _, c := range f.Currents {
		for _, line := range c.Lines {
			times := textCell(fmt.Sprintf("%d..%d", line.TMin, line.TMax))
			if line.TMin == 0 && line.TMax == 0 {
				times = absent
			}
			t.add([]cell{textCell(c.Name), textCell(line.Correlator), countCell(line.SinkTime), times, textCell(c.Reflection)}[:len(t.Headings)]...)
		}
	}
	return t
}

func (f *Fit) elementSection() section {
	if !hasElements(f) {
		return section{}
	}
	return section{
		Title: "Matrix elements", Tables: []table{f.elementTable(true), f.lineTable()}, Figures: f.charts().CurrentFigures(),
		Caption: "An element names the source's level and then the sink's, with o before an oscillating one. " + signConvention +
			" The assumed error is the part of the total that only the assumed size of the excited elements bounds. " +
			"The band is V00 with its total error. The ratios tend to it as both t and T−t grow; hollow points were not fitted. " +
			"The slope of the summed ratio is a second opinion, which should meet the band as the least T grows.",
	}
}

// groundElementCell is for the overview, which has room for the first current only.
func (f *Fit) groundElementCell() cell {
	if len(f.MatrixElements) == 0 {
		return cell{}
	}
	e := f.MatrixElements[0]
	c := doubtedUnless(e.Resolved, estimateCell(e.Value, e.Error))
	if len(f.Currents) > 1 {
		c.Text += fmt.Sprintf(" for %s, of %d currents", e.Current, len(f.Currents))
	}
	return c
}

func elementSheet(fits []*Fit) table {
	t := table{Headings: []string{
		"channel", "status", "current", "label", "source_state", "sink_state", "source_label", "sink_label", "value", "error", "assumed_error", "resolved",
	}}
	for _, f := range fits {
		levels, states := f.levelLabels(), f.stateLabels()
		for _, e := range f.MatrixElements {
			t.add(textCell(f.Name), statusCell(f.Status), textCell(e.Current), elementLabelCell(e, levels),
				countCell(f.numbers[e.SourceState]), countCell(f.numbers[e.SinkState]), textCell(states[e.SourceState]), textCell(states[e.SinkState]),
				exactCell(e.Value), exactCell(e.Error), exactCell(e.AssumedError), boolCell(e.Resolved))
		}
	}
	return t
}

func elementPaperTable(fits []*Fit) table {
	t := table{Headings: []string{"channel", "current", "element", "source", "sink", "value", ""}}
	for _, f := range fits {
		channel, levels := textCell(f.Name), f.levelLabels()
		for _, e := range f.MatrixElements {
			t.add(channel, textCell(e.Current), elementLabelCell(e, levels), f.labelCell(e.SourceState), f.labelCell(e.SinkState),
				estimateCell(e.Value, e.Error), f.caveatCell(fit.State{Resolved: e.Resolved}))
			channel = cell{}
		}
	}
	return t
}
