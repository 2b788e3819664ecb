package chart

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// CorrelatorFigures makes a row of three for each correlator, or shows the data alone if there is no fit.
func (f *Fit) CorrelatorFigures() []figure.Figure {
	var figures []figure.Figure
	for _, c := range f.Correlators {
		if len(c.Points) > 0 {
			figures = append(figures, dataFigure(c))
		}
		if len(c.Points) > 0 && len(f.States) > 0 {
			figures = append(figures, f.massFigure(c), residualFigure(c))
		}
	}
	return figures
}

// comparison sorts points into those that were fitted and the others, and follows the fit through the first.
func comparison(c fit.CorrelatorFit, points []fit.Point) (inside, outside, curve figure.Layer) {
	outside.Faint, curve = true, figure.Layer{Mark: figure.Line, Label: "best form", Style: figure.Neutral}
	for _, p := range points {
		if !fitted(c, p) {
			outside.Add(float64(p.T), p.Value, p.Error)
			if p.T >= c.Gap[0] && p.T <= c.Gap[1] && len(curve.X) > 0 {
				curve.Add(float64(p.T), math.NaN(), 0)
			}
			continue
		}
		inside.Add(float64(p.T), p.Value, p.Error)
		if p.Fit == 0 {
			p.Fit = math.NaN()
		}
		curve.Add(float64(p.T), p.Fit, 0)
	}
	return inside, outside, curve
}

// timeAxis is the same for all figures of a correlator.
func timeAxis(c fit.CorrelatorFit) figure.Axis {
	return figure.Axis{Label: "t/a", Min: float64(c.Points[0].T) - 1, Max: float64(c.Points[len(c.Points)-1].T) + 1, Whole: true}
}

func dataFigure(c fit.CorrelatorFit) figure.Figure {
	inside, outside, curve := comparison(c, list.Edit(c.Points, func(p *fit.Point) { p.Value, p.Fit = math.Abs(p.Value), math.Abs(p.Fit) }))
	y := figure.Axis{Label: "G(t)", Log: true}
	if slices.ContainsFunc(c.Points, func(p fit.Point) bool { return p.Value < 0 }) {
		y.Label = "|G(t)|"
	}
	return figure.Figure{Name: "correlator-" + c.Name, Title: c.Name, X: timeAxis(c), Y: y, Layers: []figure.Layer{curve, outside, inside}}
}

// fitted takes a point of the data or of the effective mass.
func fitted(c fit.CorrelatorFit, p fit.Point) bool {
	skipped := slices.ContainsFunc(c.Points, func(slice fit.Point) bool { return slice.Skipped && slice.T == p.T })
	return p.T >= c.TMin && p.T <= c.TMax && !skipped
}

func (f *Fit) massFigure(c fit.CorrelatorFit) figure.Figure {
	// Between a baryon's two signals they are noise, whose error bars would fill the plot.
	c.EffectiveMass = slices.DeleteFunc(slices.Clone(c.EffectiveMass), func(p fit.Point) bool { return p.T > c.Gap[0] && p.T < c.Gap[1] })
	inside, outside, curve := comparison(c, c.EffectiveMass)
	curve.Label = ""
	fig := figure.Figure{Name: "effective-mass-" + c.Name, Title: c.Name, X: timeAxis(c), Y: figure.Axis{Label: "effective mass"}}
	for k, backward := range []bool{false, true} {
		half, first, last := inside, c.TMin, c.TMax
		if c.Model == "baryon" {
			if last = c.Period / 2; backward {
				first, last = last+1, c.TMax
			}
			half, _, _ = comparison(c, slices.DeleteFunc(slices.Clone(c.EffectiveMass), func(p fit.Point) bool { return p.T < first || p.T > last }))
		}
		i, found := f.lowestState(c, backward)
		if !found || len(half.X) == 0 {
			continue
		}
		s := f.States[i]
		low, high := plateauWindow(half, s)
		if fig.Layers != nil {
			low, high = min(low, fig.Y.Min), max(high, fig.Y.Max)
		}
		fig.Y.Min, fig.Y.Max = low, high
		fig.Layers = append(fig.Layers, figure.Level(float64(first), float64(last), s.Energy, s.Error, 1+k, notation.StateLabels(f.States)[i]+" = "+notation.WithError(s.Energy, s.Error))...)
	}
	fig.Layers = append(fig.Layers, curve, outside, inside)
	return fig
}

// lowestState is the state at which the correlator's effective mass levels off, from one end.
func (f *Fit) lowestState(c fit.CorrelatorFit, backward bool) (state int, found bool) {
	terms := slices.DeleteFunc(slices.Clone(c.Terms), func(term fit.Term) bool { return f.States[term.State].Backward != backward })
	if len(terms) == 0 {
		return 0, false
	}
	return slices.MinFunc(terms, func(a, b fit.Term) int { return a.State - b.State }).State, true
}

// plateauWindow zooms in until the error bars of the plateau can be seen. It gives up the earliest
// points, far from the plateau, and the last, lost in noise.
func plateauWindow(points figure.Layer, s fit.State) (low, high float64) {
	var reaches []float64
	for i, mass := range points.Y {
		reaches = append(reaches, math.Abs(mass-s.Energy)+points.Error[i])
	}
	slices.Sort(reaches)
	// The median takes in the better half, but where noise sets in early the best few must decide.
	reach := min(3*reaches[len(reaches)/2], 12*reaches[min(2, len(reaches)-1)])
	reach = max(reach, 3*s.Error)
	if points.Y[0] < s.Energy-float64(reach/2) { // An off-diagonal correlator may come from below.
		return s.Energy - float64(1.6*reach), s.Energy + float64(0.8*reach)
	}
	return s.Energy - float64(0.8*reach), s.Energy + float64(1.6*reach)
}

func residualFigure(c fit.CorrelatorFit) figure.Figure {
	var pulls figure.Layer
	reach := 3.0
	for _, p := range c.Points {
		if fitted(c, p) && p.Error > 0 {
			pull := (p.Value - p.Fit) / p.Error
			pulls.Add(float64(p.T), pull, 0)
			reach = max(reach, 1.1*math.Abs(pull))
		}
	}
	x := timeAxis(c)
	return figure.Figure{
		Name: "residuals-" + c.Name, Title: c.Name, Layers: append(figure.Level(x.Min, x.Max, 0, 1, figure.Neutral, "±1σ"), pulls),
		X: x, Y: figure.Axis{Label: "(data − fit)/σ", Min: -reach, Max: reach},
	}
}
