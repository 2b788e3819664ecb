package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
)

func (f *Fit) sections(scale *Scale) []section {
	if f = f.shown(); len(f.States) == 0 {
		return []section{{Title: "Correlators", Figures: f.correlatorFigures()}}
	}
	return []section{
		f.elementSection(),
		{
			Title: "Levels", Tables: []table{f.stateTable(scale, true)}, Figures: append([]figure.Figure{f.levelFigure(scale)}, f.unseenFigures()...),
			Caption: "Energies carry their total error, the one to publish. An unresolved state may be a blend of " +
				"several, or is barely needed: do not quote it. The errors assume that no state lies below the lightest.",
		},
		f.termSection(),
		{
			Title: "Correlators, effective masses and residuals", Figures: f.correlatorFigures(),
			Caption: "Hollow points were not fitted. The band is the correlator's lowest state with its total error. " +
				"Neighbouring times are correlated, so residuals drift together even in a good fit: judge by the p-value.",
		},
		f.lanczosSection(),
		{
			Title: "Stability", Tables: []table{f.formTable()}, Figures: f.stabilityFigures(),
			Caption: "Each marker is a fit with one range and N states, sized by its weight among these fits. " +
				"The band is the result. A fit of a few states lies above it where it lacks a state.",
		},
		{
			Title: "Search", Tables: []table{f.runnerUpTable()}, Figures: f.searchFigures(),
			Caption: fmt.Sprintf("The search ran for %d generations, and %.0f%% of the islands ended about as well as the best. "+
				"Bands are the resolved states of the result.", f.Search.Generations, 100*f.Search.Agreement),
		},
		{
			Title: "Resampling", Tables: []table{f.statisticsTable()}, Figures: f.distributionFigures(),
			Caption: "Each resample has one whole spectrum. It adds its noise to that of the data, so its χ²/dof is about 1 higher.",
		},
	}
}

func (f *Fit) levelFigure(scale *Scale) figure.Figure {
	fig := figure.Figure{Name: "levels", Title: f.Name, X: figure.Axis{Names: f.stateLabels()}, Y: energyAxis(f.States, scale)}
	levels := newLevelLayers()
	for i, s := range f.States {
		levels.add(float64(i), s, scale)
		if energy, _ := scale.convert(s.Energy, 0); energy > fig.Y.Max {
			fig.X.Names[i] += "↑"
		}
	}
	fig.Layers = levels
	return fig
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
		X: figure.Axis{Names: f.stateLabels()}, Y: figure.Axis{Names: mapped(rows, func(r termRow) string { return r.name })},
	}}
}

// featured lists the states that get figures of their own: the resolved ones, or else the lowest.
func (f *Fit) featured() []int {
	var states []int
	for i, s := range f.States {
		if s.Resolved {
			states = append(states, i)
		}
	}
	if len(states) == 0 {
		return []int{0}
	}
	return states
}

func (f *Fit) distributionFigures() []figure.Figure {
	if f.Distributions == nil || len(f.Distributions.Energies) != len(f.States) {
		return nil
	}
	var figures []figure.Figure
	labels, levels := f.stateLabels(), f.levelLabels()
	for _, i := range f.featured() {
		figures = append(figures, distributionFigure(labels[i], "a"+levels[i], f.Distributions.Energies[i], f.States[i]))
	}
	chi2 := distributionFigure("χ²/dof", "χ²/dof", f.Distributions.Chi2Dof, fit.State{Energy: f.chi2Dof()})
	chi2.Name = "resamples-chi2"
	return append(figures, chi2)
}

// distributionFigure sets the resamples beside the result and its total error.
func distributionFigure(name, axis string, h histogram, result fit.State) figure.Figure {
	bars, top := h.layer()
	fig := figure.Figure{
		Name: "resamples-" + name, Title: name, Layers: []figure.Layer{bars},
		X: figure.Axis{Label: axis}, Y: figure.Axis{Label: "resamples", Max: top, Whole: true},
	}
	if h.Outside > 0 {
		fig.Title += fmt.Sprintf(" (%d further out)", h.Outside)
	}
	upright := func(x float64, label string, dashed bool) {
		fig.Layers = append(fig.Layers, figure.Layer{
			Mark: figure.Line, Label: label, Style: 1, Faint: dashed, X: []float64{x, x}, Y: []float64{0, top},
		})
	}
	upright(result.Energy, "result", false)
	if result.Error > 0 {
		upright(result.Energy-result.Error, "total error", true)
		upright(result.Energy+result.Error, "", true)
	}
	return fig
}

// unseenFigures show how large a state below the ground state could be.
func (f *Fit) unseenFigures() []figure.Figure {
	u := f.Unseen
	if u == nil || len(u.Energies) == 0 || len(u.Shares) != len(u.Energies) {
		return nil
	}
	ground := max(0, slices.IndexFunc(f.States, func(s fit.State) bool { return s.Hadron == u.Correlator }))
	percent := mapped(u.Shares, func(share float64) float64 { return 100 * share })
	return []figure.Figure{{
		Name: "unseen", Title: "A lighter state in " + u.Correlator,
		X:      figure.Axis{Label: "aE", Max: f.States[ground].Energy},
		Y:      figure.Axis{Label: "largest amplitude, % of A0", Log: true},
		Layers: []figure.Layer{{Mark: figure.Line, Label: "95% bound", X: u.Energies, Y: percent}},
	}}
}
