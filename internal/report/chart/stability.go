package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// StabilityFigures show each state's energy, and then the weights, against tmin.
func (f *Fit) StabilityFigures() []figure.Figure {
	if len(f.Forms) == 0 {
		return nil
	}
	starts := list.Map(f.Forms, func(w fit.WeighedForm) int { return w.TMin })
	x := figure.Axis{Label: "tmin", Min: float64(slices.Min(starts)) - 0.7, Max: float64(slices.Max(starts)) + 0.7, Whole: true}
	var figures []figure.Figure
	for _, i := range f.featured() {
		figures = append(figures, f.stabilityFigure(i, x))
	}
	if f.GEVP != nil {
		return figures // Each level's forms have weights of their own.
	}
	heaviest := slices.Max(list.Map(f.Forms, func(w fit.WeighedForm) float64 { return w.Weight }))
	weights := f.formLayers(func(w fit.WeighedForm) (float64, float64) { return w.Weight, 0 })
	return append(figures, figure.Figure{
		Name: "weights", Title: "Weights", X: x, Y: figure.Axis{Label: "weight", Min: -0.05 * heaviest, Max: 1.1 * heaviest}, Layers: weights,
	})
}

func (f *Fit) stabilityFigure(state int, x figure.Axis) figure.Figure {
	const visibleWeight = 0.02
	s, label := f.States[state], notation.StateLabels(f.States)[state]
	reach := 4 * s.Error
	layers := f.formLayers(func(w fit.WeighedForm) (float64, float64) {
		k := slices.IndexFunc(w.Levels, func(l fit.FormLevel) bool { return l.State == state })
		if k < 0 {
			return math.NaN(), 0
		}
		if w.Weight > visibleWeight {
			reach = max(reach, min(1.3*math.Abs(w.Levels[k].Energy-s.Energy), 20*s.Error))
		}
		return w.Levels[k].Energy, w.Levels[k].Error
	})
	return figure.Figure{
		Name: "stability-" + label, Title: label, Layers: append(figure.Level(x.Min, x.Max, s.Energy, s.Error, figure.Neutral, ""), layers...),
		X: x, Y: figure.Axis{Label: "a" + notation.LevelLabels(f.States)[state], Min: s.Energy - reach, Max: s.Energy + reach},
	}
}

// formLayers makes a series for each number of states, and marks with + the forms of stored results
// that end in a tower. The series stand side by side at each tmin.
func (f *Fit) formLayers(value func(fit.WeighedForm) (y, err float64)) []figure.Layer {
	seriesOf := func(w fit.WeighedForm) int {
		if w.TailSpacing != 0 {
			return 2*len(w.Levels) + 1
		}
		return 2 * len(w.Levels)
	}
	series := slices.Compact(slices.Sorted(slices.Values(list.Map(f.Forms, seriesOf))))
	layers := list.Map(series, func(key int) figure.Layer {
		states, tower := key/2, key%2
		return figure.Layer{Label: fmt.Sprint("N=", states, strings.Repeat("+", tower)), Style: max(0, states-1), Faint: tower == 1}
	})
	for _, w := range f.Forms {
		k := slices.Index(series, seriesOf(w))
		y, err := value(w)
		layers[k].Add(float64(w.TMin)+float64(0.7*((float64(k)+0.5)/float64(len(series))-0.5)), y, err)
		layers[k].Weight = append(layers[k].Weight, w.Weight/f.Forms[0].Weight)
	}
	return layers
}
