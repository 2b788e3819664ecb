package chart

import (
	"math"
	"strconv"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
)

// SearchFigures are figures 4 and 5 of arXiv:0707.2788, and then the islands side by side.
func (f *Fit) SearchFigures() []figure.Figure {
	var figures []figure.Figure
	if history := f.Search.History; len(history) > 0 {
		last := float64(max(f.Search.Generations, history[len(history)-1].Generation, 1))
		x := figure.Axis{Label: "generation", Min: -0.04 * last, Max: 1.04 * last, Whole: true}
		place := func(i int) (from, to float64) {
			if i+1 == len(history) {
				return float64(history[i].Generation), last
			}
			return float64(history[i].Generation), float64(history[i+1].Generation)
		}
		figures = append(figures, f.genotypeFigure("history", "The best genotype", x, history, place), fitnessFigure(x, history, place))
	}
	if islands := f.Search.Islands; len(islands) > 0 {
		x := figure.Axis{Label: "island", Min: -0.5, Max: float64(len(islands)) - 0.5, Whole: true}
		title := "The best of each of " + strconv.Itoa(len(islands)) + " islands"
		place := func(i int) (from, to float64) { return float64(i), float64(i) }
		figures = append(figures, f.genotypeFigure("islands", title, x, islands, place))
	}
	return figures
}

// span gives the stretch of the x axis over which a fit holds.
type span func(fit int) (from, to float64)

// genotypeFigure shows the energies of each fit in a column, over the result's levels.
func (f *Fit) genotypeFigure(name, title string, x figure.Axis, fits []fit.Milestone, place span) figure.Figure {
	fig := figure.Figure{Name: name, Title: title, X: x, Y: EnergyAxis(f.States, nil)}
	for _, i := range f.featured() {
		fig.Layers = append(fig.Layers, figure.Level(x.Min, x.Max, f.States[i].Energy, f.States[i].Error, figure.Neutral, "")...)
	}
	plain, oscillating := figure.Layer{}, figure.Layer{Label: "oscillating", Style: 1}
	held := figure.Layer{Mark: figure.Line, Faint: true}
	for i, m := range fits {
		from, to := place(i)
		for _, s := range m.States {
			layer := &plain
			if s.Oscillating {
				layer = &oscillating
			}
			layer.Add(from, s.Energy, 0)
			held.X, held.Y = append(held.X, from, to, math.NaN()), append(held.Y, s.Energy, s.Energy, math.NaN())
		}
	}
	fig.Layers = append(fig.Layers, held, plain, oscillating)
	return fig
}

func fitnessFigure(x figure.Axis, history []fit.Milestone, place span) figure.Figure {
	points, steps := figure.Layer{}, figure.Layer{Mark: figure.Line}
	y := figure.Axis{Label: "χ²/dof", Log: true, Min: 0.5, Max: 2}
	for i, m := range history {
		from, to := place(i)
		value := PerDof(m.Chi2, m.Dof)
		points.Add(from, value, 0)
		steps.Add(from, value, 0)
		steps.Add(to, value, 0)
		y.Min, y.Max = min(y.Min, value/1.3), max(y.Max, 1.3*value)
	}
	one := figure.Layer{Mark: figure.Line, Style: figure.Neutral, Faint: true, X: []float64{x.Min, x.Max}, Y: []float64{1, 1}}
	return figure.Figure{Name: "fitness", Title: "Its χ²/dof", X: x, Y: y, Layers: []figure.Layer{one, steps, points}}
}
