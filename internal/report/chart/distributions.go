package chart

import (
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/notation"
)

// Distributions sum up the samples of a fit.
type Distributions struct {
	// Energies is in the order of the states.
	Energies []Histogram `json:"energies"`
	Chi2Dof  Histogram   `json:"chi2_dof"`
	// MatrixElements holds those of the ground states, one for each current.
	MatrixElements []Histogram `json:"matrix_elements,omitempty"`
}

// DistributionsOf leaves out the rows that failed.
func DistributionsOf(s fit.Samples, failed []bool, currents int) *Distributions {
	column := make([]float64, 0, len(failed))
	histograms := func(rows [][]float64, width int) []Histogram {
		all := make([]Histogram, width)
		for i := range all {
			column = column[:0]
			for k, row := range rows[:min(len(rows), len(failed))] {
				if i < len(row) && !failed[k] {
					column = append(column, row[i])
				}
			}
			all[i] = histogramOf(column)
		}
		return all
	}
	chi2Dof := slices.AppendSeq(make([][]float64, 0, len(s.Chi2Dof)), slices.Chunk(s.Chi2Dof, 1))
	return &Distributions{histograms(s.Energies, len(s.Energies[0])), histograms(chi2Dof, 1)[0], histograms(s.MatrixElements, currents)}
}

// DistributionFigures show the distributions of the featured energies, and that of χ²/dof.
func (f *Fit) DistributionFigures() []figure.Figure {
	if f.Distributions == nil || len(f.Distributions.Energies) != len(f.States) {
		return nil
	}
	var figures []figure.Figure
	labels, levels := notation.StateLabels(f.States), notation.LevelLabels(f.States)
	for _, i := range f.featured() {
		figures = append(figures, distributionFigure(labels[i], "a"+levels[i], f.Distributions.Energies[i], f.States[i]))
	}
	chi2 := distributionFigure("χ²/dof", "χ²/dof", f.Distributions.Chi2Dof, fit.State{Energy: PerDof(f.Chi2, f.Dof)})
	chi2.Name = "resamples-chi2"
	return append(figures, chi2)
}

// distributionFigure sets the resamples beside the result and its total error.
func distributionFigure(name, axis string, h Histogram, result fit.State) figure.Figure {
	bars, top := h.Layer()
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
