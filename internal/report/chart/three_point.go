package chart

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// CurrentFigures set each current's ratios, summed slopes and resamples beside its V00.
func (f *Fit) CurrentFigures() []figure.Figure {
	var figures []figure.Figure
	for _, c := range f.Currents {
		i, found := GroundElement(f.MatrixElements, c.Name)
		if !found {
			continue
		}
		ground := f.MatrixElements[i]
		if slices.ContainsFunc(c.Lines, func(line fit.ThreePointLine) bool { return len(line.Ratio) > 0 }) {
			figures = append(figures, ratioFigure(c, ground))
		}
		if len(c.Summation) > 0 {
			figures = append(figures, summationFigure(c, ground))
		}
		if d := f.Distributions; d != nil && i < len(d.MatrixElements) {
			figures = append(figures, distributionFigure(c.Name+" V00", "V00", d.MatrixElements[i], fit.State{Energy: ground.Value, Error: ground.Error}))
		}
	}
	return figures
}

func groundBand(x figure.Axis, ground fit.MatrixElement) []figure.Layer {
	return figure.Level(x.Min, x.Max, ground.Value, ground.Error, figure.Neutral, "V00 = "+notation.WithError(ground.Value, ground.Error))
}

// ratioFigure centres every line on half its sink time.
func ratioFigure(c fit.Current, ground fit.MatrixElement) figure.Figure {
	var curves, points []figure.Layer
	var fitted []fit.Estimate
	reach := 0.0
	for k, line := range c.Lines {
		inside, outside := figure.Layer{Label: fmt.Sprint("T=", line.SinkTime), Style: k}, figure.Layer{Style: k, Faint: true}
		curve := figure.Layer{Mark: figure.Line, Style: k}
		// Lines stand a little apart, so that error bars do not hide one another.
		centre := float64(float64(line.SinkTime)/2) - float64(0.3*((float64(k)+0.5)/float64(len(c.Lines))-0.5))
		for _, p := range line.Ratio {
			x := float64(p.T) - centre
			if reach = max(reach, math.Abs(x)); p.Skipped {
				outside.Add(x, p.Value, p.Error)
				continue
			}
			inside.Add(x, p.Value, p.Error)
			curve.Add(x, p.Fit, 0)
			fitted = append(fitted, fit.Estimate{Value: p.Value, Error: p.Error})
		}
		curves, points = append(curves, curve), append(points, outside, inside)
	}
	x := figure.Axis{Label: "(t − T/2)/a", Min: -reach - 0.5, Max: reach + 0.5, Whole: true}
	return figure.Figure{
		Name: "ratio-" + c.Name, Title: c.Name, X: x, Y: axisAround("ratio", ground, fitted), Layers: slices.Concat(groundBand(x, ground), curves, points),
	}
}

func summationFigure(c fit.Current, ground fit.MatrixElement) figure.Figure {
	slopes := figure.Layer{Label: "summation"}
	for _, s := range c.Summation {
		slopes.Add(float64(s.LeastSinkTime), s.Value, s.Error)
	}
	x := figure.Axis{Label: "least T/a", Min: slices.Min(slopes.X) - 1, Max: slices.Max(slopes.X) + 1, Whole: true}
	estimates := list.Map(c.Summation, func(s fit.SummedSlope) fit.Estimate { return fit.Estimate{Value: s.Value, Error: s.Error} })
	return figure.Figure{
		Name: "summation-" + c.Name, Title: c.Name, X: x, Y: axisAround("slope of the summed ratio", ground, estimates),
		Layers: append(groundBand(x, ground), slopes),
	}
}

// axisAround takes in the band and the estimates, except those so noisy that they would crush the others.
func axisAround(label string, ground fit.MatrixElement, estimates []fit.Estimate) figure.Axis {
	const noisy, margin = 4, 0.15
	low, high := ground.Value-ground.Error, ground.Value+ground.Error
	errors := slices.Sorted(slices.Values(list.Map(estimates, func(e fit.Estimate) float64 { return e.Error })))
	for _, e := range estimates {
		if e.Error <= noisy*max(ground.Error, errors[(len(errors)-1)/2]) {
			low, high = min(low, e.Value-e.Error), max(high, e.Value+e.Error)
		}
	}
	return figure.Axis{Label: label, Min: low - float64(margin*(high-low)), Max: high + float64(margin*(high-low))}
}

// GroundElement returns the place of a current's element between the two ground states.
func GroundElement(elements []fit.MatrixElement, current string) (index int, found bool) {
	index = slices.IndexFunc(elements, func(e fit.MatrixElement) bool { return e.Current == current })
	return index, index >= 0
}
