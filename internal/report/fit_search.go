package report

import (
	"strconv"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
)

// searchFigures are figures 4 and 5 of arXiv:0707.2788, and then the islands side by side.
func (f *Fit) searchFigures() []figure.Figure {
	var figures []figure.Figure
	if history := f.Search.History; len(history) > 0 {
		last := float64(max(f.Search.Generations, history[len(history)-1].Generation, 1))
		x := figure.Axis{Label: "generation", Min: -0.04 * last, Max: 1.04 * last, Whole: true}
		generation := func(i int) float64 { return float64(history[i].Generation) }
		figures = append(figures,
			f.genotypeFigure("history", "Each new best genotype", x, history, generation),
			fitnessFigure(history, x, last))
	}
	if islands := f.Search.Islands; len(islands) > 0 {
		x := figure.Axis{Label: "island", Min: -0.5, Max: float64(len(islands)) - 0.5, Whole: true}
		title := "The best of each of " + strconv.Itoa(len(islands)) + " islands"
		figures = append(figures, f.genotypeFigure("islands", title, x, islands, func(i int) float64 { return float64(i) }))
	}
	return figures
}

// genotypeFigure shows the energies of each fit in a column, over the result's levels.
func (f *Fit) genotypeFigure(name, title string, x figure.Axis, fits []fit.Milestone, place func(int) float64) figure.Figure {
	fig := figure.Figure{Name: name, Title: title, X: x, Y: energyAxis(f.States, nil)}
	for _, i := range f.featured() {
		fig.Layers = append(fig.Layers, figure.Level(x.Min, x.Max, f.States[i].Energy, f.States[i].Error, figure.Neutral, "")...)
	}
	plain, oscillating := figure.Layer{}, figure.Layer{Label: "oscillating", Style: 1}
	for i, m := range fits {
		for _, s := range m.States {
			layer := &plain
			if s.Oscillating {
				layer = &oscillating
			}
			layer.Add(place(i), s.Energy, 0)
		}
	}
	fig.Layers = append(fig.Layers, plain, oscillating)
	return fig
}

func fitnessFigure(history []fit.Milestone, x figure.Axis, lastGeneration float64) figure.Figure {
	points, steps := figure.Layer{}, figure.Layer{Mark: figure.Line}
	y := figure.Axis{Label: "χ²/dof", Log: true, Min: 0.5, Max: 2}
	for i, m := range history {
		until, value := lastGeneration, perDof(m.Chi2, m.Dof)
		if i+1 < len(history) {
			until = float64(history[i+1].Generation)
		}
		points.Add(float64(m.Generation), value, 0)
		steps.Add(float64(m.Generation), value, 0)
		steps.Add(until, value, 0)
		y.Min, y.Max = min(y.Min, value/1.3), max(y.Max, 1.3*value)
	}
	one := figure.Layer{Mark: figure.Line, Style: figure.Neutral, Faint: true, X: []float64{x.Min, x.Max}, Y: []float64{1, 1}}
	return figure.Figure{Name: "fitness", Title: "Its χ²/dof", X: x, Y: y, Layers: []figure.Layer{one, steps, points}}
}
