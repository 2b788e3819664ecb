package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/internal/report/chart"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

func (f *Fit) sections(scale *notation.Scale) []section {
	f = f.shown()
	charts := f.charts()
	if len(f.States) == 0 {
		return []section{{Title: "Correlators", Figures: charts.CorrelatorFigures()}}
	}
	return []section{
		f.elementSection(),
		{
			Title: "Levels", Tables: []table{f.stateTable(scale, true)}, Figures: append([]figure.Figure{charts.LevelFigure(scale)}, charts.UnseenFigures()...),
			Caption: "Energies carry their total error, the one to publish. An unresolved state may be a blend of " +
				"several, or is barely needed: do not quote it. The errors assume that no state lies below the lightest.",
		},
		f.termSection(),
		{
			Title: "Correlators, effective masses and residuals", Figures: charts.CorrelatorFigures(),
			Caption: "Hollow points were not fitted. The band is the correlator's lowest state with its total error. " +
				"Neighbouring times are correlated, so residuals drift together even in a good fit: judge by the p-value.",
		},
		{
			Title: "Lanczos", Figures: charts.LanczosFigures(),
			Caption: "A second opinion that needs no fit, and enters no error. Step m uses 2m slices, and the effective mass stands at the " +
				"step that reaches its slices. Bars span the 16% to 84% points. Late steps should meet the band, and share their noise with it.",
		},
		{
			Title: "Stability", Tables: []table{f.formTable()}, Figures: charts.StabilityFigures(),
			Caption: "Each marker is a fit with one range and N states, sized by its weight among these fits. " +
				"The band is the result. A fit of a few states lies above it where it lacks a state.",
		},
		{
			Title: "Search", Tables: []table{f.runnerUpTable()}, Figures: charts.SearchFigures(),
			Caption: fmt.Sprintf("The search ran for %d generations, and %.0f%% of the islands ended about as well as the best. "+
				"Bands are the resolved states of the result.", f.Search.Generations, 100*f.Search.Agreement),
		},
		{
			Title: "Resampling", Tables: []table{f.statisticsTable()}, Figures: charts.DistributionFigures(),
			Caption: "Each resample has one whole spectrum. It adds its noise to that of the data, so its χ²/dof is about 1 higher.",
		},
	}
}

// sharingFigure marks the states in each correlator, or in each operator of a matrix.
func (f *Fit) sharingFigure() []figure.Figure {
	rows := f.operatorRows()
	if len(rows) == 0 {
		rows = f.correlatorRows()
	}
	if len(rows) < 2 || hasElements(f) {
		return nil
	}
	slices.Reverse(rows)
	layers := []figure.Layer{{Label: "over 3σ"}, {Label: "under 3σ", Faint: true}}
	for y, row := range rows {
		largest := 0.0
		for _, term := range row.terms {
			if f.States[term.State].Resolved { // The others' amplitudes can be huge, and mean little.
				largest = max(largest, math.Abs(term.Amplitude))
			}
		}
		for _, term := range row.terms {
			layer := &layers[0]
			if math.Abs(term.Amplitude) < significant*term.Error {
				layer = &layers[1]
			}
			layer.Add(float64(term.State), float64(y), 0)
			layer.Weight = append(layer.Weight, math.Abs(term.Amplitude)/largest)
		}
	}
	return []figure.Figure{{
		Name: "sharing", Title: "Sized by amplitude", Layers: layers,
		X: figure.Axis{Names: f.stateLabels()}, Y: figure.Axis{Names: list.Map(rows, func(r termRow) string { return r.name })},
	}}
}

func (f *Fit) charts() *chart.Fit {
	return &chart.Fit{Result: f.Result, Distributions: f.Distributions}
}
