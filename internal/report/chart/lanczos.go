package chart

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/notation"
)

// LanczosFigures set the steps of each correlator beside its lightest plain state.
func (f *Fit) LanczosFigures() (figures []figure.Figure) {
	for _, c := range f.Correlators {
		c.Terms = slices.DeleteFunc(slices.Clone(c.Terms), func(term fit.Term) bool { return f.States[term.State].Oscillating })
		if ground, found := f.lowestState(c, false); found && c.Lanczos != nil && len(c.Lanczos.Steps) > 0 {
			figures = append(figures, f.lanczosFigure(c, ground))
		}
	}
	return figures
}

func (f *Fit) lanczosFigure(c fit.CorrelatorFit, ground int) figure.Figure {
	const stepStyle, bandStyle = 0, 1
	medians, bars := figure.Layer{Label: "Lanczos", Style: stepStyle}, figure.Layer{Mark: figure.Line, Style: stepStyle}
	var halfWidths []float64
	for _, step := range c.Lanczos.Steps {
		m := float64(step.M)
		medians.Add(m, step.Energy, 0)
		// The intervals are lopsided, which a marker's own bar cannot be.
		bars.X, bars.Y = append(bars.X, m, m, m), append(bars.Y, step.Interval[0], step.Interval[1], math.NaN())
		halfWidths = append(halfWidths, (step.Interval[1]-step.Interval[0])/2)
	}
	masses := figure.Layer{Label: "effective mass", Style: figure.Neutral, Faint: true}
	for _, p := range c.EffectiveMass {
		if p.T >= c.Lanczos.FirstT && fitted(c, p) && (c.Model != "baryon" || 2*p.T < c.Period) {
			masses.Add(1+float64(p.T-c.Lanczos.FirstT)/float64(2*max(c.Lanczos.Stride, 1)), p.Value, p.Error)
		}
	}
	s, x, y := f.States[ground], figure.Axis{Label: "step m", Max: slices.Max(medians.X) + 1, Whole: true}, figure.Axis{Label: "aE"}
	y.Min, y.Max = plateauWindow(figure.Layer{Y: medians.Y, Error: halfWidths}, s)
	band := figure.Level(x.Min, x.Max, s.Energy, s.Error, bandStyle, notation.StateLabels(f.States)[ground]+" = "+notation.WithError(s.Energy, s.Error))
	return figure.Figure{Name: "lanczos-" + c.Name, Title: c.Name, X: x, Y: y, Layers: append(band, masses, bars, medians)}
}
