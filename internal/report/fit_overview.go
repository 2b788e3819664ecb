package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/chart"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

const (
	// A panel of the spectrum is wide beyond narrowPanel channels, and holds at most widePanel.
	narrowPanel = 12
	widePanel   = 60
)

func fitOverview(d *Document) []section {
	fits := shownFits(d)
	caption := "Energies are in lattice units. A question mark follows one that is unresolved."
	if slices.ContainsFunc(fits, hasElements) {
		caption += " In a three-point fit they are the source's, unless the heading names the sink."
	}
	return []section{
		{Tables: []table{overviewTable(fits, d.Scale)}, Caption: caption},
		{Figures: append(spectrumFigures(fits, d.Scale), chi2Histogram(fits)...)},
	}
}

// overviewTable gives each channel's lowest states.
func overviewTable(fits []*Fit, scale *notation.Scale) table {
	shown := []string{"E0", "E1"}
	for _, partner := range []string{"Eo0", "Eb0", sinkMark + "E0"} {
		if slices.ContainsFunc(fits, func(f *Fit) bool {
			i := slices.Index(f.overviewLabels(), partner)
			return i >= 0 && (f.States[i].Resolved || secondHadron(f.States[i]))
		}) {
			shown = append(shown, partner)
		}
	}
	t := table{Sortable: true, Headings: []string{"channel", "status", "warnings", "correlators"}}
	elements := slices.ContainsFunc(fits, hasElements)
	if elements {
		t.Headings = append(t.Headings, "V00")
	}
	t.Headings = append(t.Headings, shown...)
	if scale != nil {
		t.Headings = append(t.Headings, "E0 in MeV")
	}
	t.Headings = append(t.Headings, "states", "χ²/dof", "p", "islands agreeing")
	for i, f := range fits {
		row := []cell{channelCell(i, f.Name), statusCell(f.Status), countCell(len(f.Warnings))}
		if len(f.States) > 0 {
			row = append(row, countCell(len(f.Correlators)+len(f.lineTable().Rows)))
			if elements {
				row = append(row, f.groundElementCell())
			}
			row = append(row, list.Map(shown, func(label string) cell { return f.energyCell(label, nil) })...)
			if scale != nil {
				row = append(row, f.energyCell("E0", scale))
			}
			row = append(row, countCell(len(f.States)), numberCell("%.2f", f.chi2Dof()), numberCell("%#.2g", f.PValue), percentCell(f.Search.Agreement))
		}
		t.add(append(row, make([]cell, len(t.Headings)-len(row))...)...)
	}
	return t
}

const sinkMark = "sink "

// overviewLabels leave out the hadrons' names, so that channels share columns.
func (f *Fit) overviewLabels() []string {
	labels := f.levelLabels()
	for i, s := range f.States {
		if secondHadron(s) {
			labels[i] = sinkMark + labels[i]
		}
	}
	return labels
}

func (f *Fit) energyCell(label string, scale *notation.Scale) cell {
	i := slices.Index(f.overviewLabels(), label)
	if i < 0 {
		return cell{}
	}
	s := f.States[i]
	return doubtedUnless(s.Resolved, estimateCell(scale.Convert(s.Energy, s.Error)))
}

func doubtedUnless(resolved bool, c cell) cell {
	if !resolved {
		c.Text, c.Class = c.Text+"?", classFaint
	}
	return c
}

// spectrumFigures share one energy axis, so that their panels can be compared.
func spectrumFigures(fits []*Fit, scale *notation.Scale) []figure.Figure {
	var states []fit.State
	for _, f := range fits {
		states = append(states, f.States...)
	}
	if len(states) == 0 {
		return nil
	}
	panels := (len(fits) + widePanel - 1) / widePanel
	var figures []figure.Figure
	for panel := range slices.Chunk(fits, (len(fits)+panels-1)/panels) {
		fig := figure.Figure{Name: "spectrum", Title: "Spectrum", Y: chart.EnergyAxis(states, scale), Wide: len(fits) > narrowPanel}
		if panels > 1 {
			fig.Title = fmt.Sprintf("Spectrum, %d of %d", len(figures)+1, panels)
		}
		if slices.ContainsFunc(states, secondHadron) {
			fig.Title += " (the sink's on the left)"
		}
		levels := chart.NewLevelLayers()
		for i, f := range panel {
			fig.X.Names = append(fig.X.Names, f.Name)
			if f.Status != fit.StatusOK {
				fig.X.Names[i] = "▲ " + f.Name
			}
			for _, s := range f.States {
				// Partners stand a little apart, so that error bars do not hide one another.
				levels.Add(float64(i)+sideways(s), s, scale)
			}
		}
		fig.Layers = levels
		figures = append(figures, fig)
	}
	return figures
}

func sideways(s fit.State) float64 {
	shift := 0.0
	if s.Oscillating {
		shift += 0.2
	}
	if !s.Resolved {
		shift += 0.1
	}
	if secondHadron(s) {
		shift -= 0.4
	}
	return shift
}

// chi2Histogram is figure 6 of arXiv:0707.2788: χ²/dof over the channels, and its spread over each
// channel's resamples.
func chi2Histogram(fits []*Fit) []figure.Figure {
	const bins, furthest = 20, 4
	var values, spreads []float64
	for _, f := range fits {
		if len(f.States) > 0 {
			values, spreads = append(values, f.chi2Dof()), append(spreads, f.Statistics.Chi2DofSpread)
		}
	}
	if len(values) < 2 {
		return nil
	}
	high := min(furthest, max(2, math.Ceil(slices.Max(values))))
	counts := chart.Binned(values, 0, high, bins)
	bars, top := counts.Layer()
	thin, thinTop := chart.Binned(spreads, 0, high, bins).Layer()
	bars.Label = "χ²/dof"
	thin.Label, thin.Style, thin.Faint = "its spread over resamples", 1, true
	title := "Quality of the fits"
	if counts.Outside > 0 {
		title += fmt.Sprintf(" (%d beyond %g)", counts.Outside, high)
	}
	return []figure.Figure{{
		Name: "chi2", Title: title, Layers: []figure.Layer{bars, thin},
		X: figure.Axis{Label: "χ²/dof", Max: high}, Y: figure.Axis{Label: "channels", Max: max(top, thinTop), Whole: true},
	}}
}
