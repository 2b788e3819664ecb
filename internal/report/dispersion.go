package report

import (
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/repro"
)

// dispersionsPlotted bounds the size of a campaign's page.
const dispersionsPlotted = 60

func dispersionTable(lines []derive.Dispersion, scale *notation.Scale) table {
	t := table{Headings: []string{"dispersion", "mass", "c²", "anisotropy", "χ²/dof", ""}}
	if scale != nil {
		t.Headings = slices.Insert(t.Headings, 2, "MeV")
	}
	for _, line := range lines {
		numbers := []cell{estimateCell(line.Mass.Value, line.Mass.Error), estimateCell(line.C2.Value, line.C2.Error), absent, chi2Cell(line.Chi2, line.Dof)}
		if a := line.Anisotropy; a != nil {
			numbers[2] = estimateCell(a.Value, a.Error)
		}
		if scale != nil {
			numbers = slices.Insert(numbers, 1, estimateCell(scale.Convert(line.Mass.Value, line.Mass.Error)))
		}
		if line.Status == derive.Failed {
			numbers = slices.Repeat([]cell{absent}, len(numbers))
		}
		t.add(slices.Concat([]cell{textCell(line.Pattern)}, numbers, []cell{derivedRemark(line.Status, line.Warnings)})...)
	}
	return t
}

func dispersionPaperTable(lines []derive.Dispersion, scale *notation.Scale) table {
	return dispersionTable(list.Edit(lines, func(line *derive.Dispersion) { line.Warnings = nil }), scale)
}

func dispersionSheet(lines []derive.Dispersion) table {
	t := table{Headings: []string{
		"pattern", "status", "extent", "mass", "mass_error", "c2", "c2_error", "chi2", "dof", "p_value", "anisotropy", "anisotropy_error", "warnings",
	}}
	for _, line := range lines {
		numbers := list.Map([]float64{line.Mass.Value, line.Mass.Error, line.C2.Value, line.C2.Error, line.Chi2, float64(line.Dof), line.PValue}, exactCell)
		if line.Status == derive.Failed {
			clear(numbers)
		}
		anisotropy := make([]cell, 2)
		if a := line.Anisotropy; a != nil {
			anisotropy = []cell{exactCell(a.Value), exactCell(a.Error)}
		}
		t.add(slices.Concat([]cell{textCell(line.Pattern), textCell(string(line.Status)), countCell(line.Extent)},
			numbers, anisotropy, []cell{textCell(strings.Join(line.Warnings, " | "))})...)
	}
	return t
}

func dispersionSection(lines []derive.Dispersion, scale *notation.Scale) section {
	budgets := table{Headings: []string{"dispersion", "error of the mass from", "error of c² from"}}
	var figures []figure.Figure
	for i, line := range lines {
		if len(line.Points) == 0 {
			continue
		}
		if budgets.add(textCell(line.Pattern), budgetCell(line.Mass), budgetCell(line.C2)); i < dispersionsPlotted {
			figures = append(figures, lineFigures(line)...)
		}
	}
	return section{
		Title: "Dispersion relations", Tables: []table{dispersionTable(lines, scale), budgets}, Figures: figures,
		Caption: "The line is E0² = m² + c²·(2π/L)²·n², fitted with the correlations of the energies. The anisotropy is 1/c. " +
			"Residuals that bend at high momenta show lattice artefacts.",
	}
}

// lineFigures add the residuals, because error bars are seldom large enough to see beside the line.
func lineFigures(d derive.Dispersion) []figure.Figure {
	lineAt := func(n2 float64) float64 {
		return float64(d.Mass.Value*d.Mass.Value) + float64(d.C2.Value*repro.Pow(2*math.Pi/float64(d.Extent), 2)*n2)
	}
	points, residuals, last := figure.Layer{Label: "E0²"}, figure.Layer{}, 0.0
	for _, p := range d.Points {
		n2, square, err := float64(p.N2), float64(p.Energy.Value*p.Energy.Value), 2*p.Energy.Value*p.Energy.Error
		points.Add(n2, square, err)
		residuals.Add(n2, square-lineAt(n2), err)
		last = max(last, n2)
	}
	x, ends := figure.Axis{Label: "n²", Whole: true}, []float64{0, last}
	line := figure.Layer{Mark: figure.Line, Label: "c² = " + notation.WithError(d.C2.Value, d.C2.Error), Style: 1, X: ends, Y: list.Map(ends, lineAt)}
	zero := figure.Layer{Mark: figure.Line, Style: figure.Neutral, X: ends, Y: []float64{0, 0}}
	name := strings.NewReplacer("{", "", "}", "").Replace(d.Pattern)
	return []figure.Figure{
		{Name: "dispersion-" + name, Title: d.Pattern, X: x, Y: figure.Axis{Label: "(aE)²"}, Layers: []figure.Layer{line, points}},
		{Name: "dispersion-residuals-" + name, Title: d.Pattern + ": residuals", X: x, Y: figure.Axis{Label: "(aE)² less the line"}, Layers: []figure.Layer{zero, residuals}},
	}
}
