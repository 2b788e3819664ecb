package report

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
)

func (f *Fit) correlatorFigures() (masses, residuals []figure.Figure) {
	for _, c := range f.Correlators {
		if len(c.EffectiveMass) > 0 {
			masses = append(masses, f.massFigure(c))
		}
		if len(c.Points) > 0 {
			residuals = append(residuals, residualFigure(c))
		}
	}
	return masses, residuals
}

func fitted(c fit.CorrelatorFit, p fit.Point) bool { return p.T >= c.TMin && p.T <= c.TMax }

func (f *Fit) massFigure(c fit.CorrelatorFit) figure.Figure {
	inside, outside := figure.Layer{Label: "data"}, figure.Layer{Faint: true}
	curve := figure.Layer{Mark: figure.Line, Label: "best form", Style: figure.Neutral}
	for _, p := range c.EffectiveMass {
		if !fitted(c, p) || len(f.States) == 0 {
			outside.Add(float64(p.T), p.Value, p.Error)
			continue
		}
		inside.Add(float64(p.T), p.Value, p.Error)
		if p.Fit == 0 {
			p.Fit = math.NaN()
		}
		curve.Add(float64(p.T), p.Fit, 0)
	}
	fig := figure.Figure{
		Name: "effective-mass-" + c.Name, Title: c.Name,
		X: figure.Axis{Label: "t/a", Whole: true}, Y: figure.Axis{Label: "effective mass"},
	}
	if i, found := f.lowestState(c); found && len(inside.X) > 0 {
		s := f.States[i]
		fig.Layers = figure.Level(float64(c.TMin), float64(c.TMax), s.Energy, s.Error, 1, f.stateLabels()[i]+" = "+withError(s.Energy, s.Error))
		fig.Y.Min, fig.Y.Max = plateauWindow(inside, s)
	}
	fig.Layers = append(fig.Layers, curve, outside, inside)
	return fig
}

// lowestState is the state at which the correlator's effective mass levels off.
func (f *Fit) lowestState(c fit.CorrelatorFit) (state int, found bool) {
	if len(c.Terms) == 0 {
		return 0, false
	}
	return slices.MinFunc(c.Terms, func(a, b fit.Term) int { return a.State - b.State }).State, true
}

// plateauWindow zooms in until the error bars of the plateau can be seen. It gives up the earliest
// points, far above the plateau, and the last, lost in noise.
func plateauWindow(points figure.Layer, s fit.State) (low, high float64) {
	var reaches []float64
	for i, mass := range points.Y {
		reaches = append(reaches, math.Abs(mass-s.Energy)+points.Error[i])
	}
	slices.Sort(reaches)
	// Twice the median takes in the better half with room to spare, but where noise sets in
	// early, the best few must decide.
	reach := min(3*reaches[len(reaches)/2], 12*reaches[min(2, len(reaches)-1)])
	reach = max(reach, 3*s.Error)
	return s.Energy - 0.8*reach, s.Energy + 1.6*reach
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
	from, to := float64(c.TMin)-1, float64(c.TMax)+1
	return figure.Figure{
		Name: "residuals-" + c.Name, Title: c.Name, Layers: append(figure.Level(from, to, 0, 1, figure.Neutral, "±1σ"), pulls),
		X: figure.Axis{Label: "t/a", Min: from, Max: to, Whole: true}, Y: figure.Axis{Label: "(data − fit)/σ", Min: -reach, Max: reach},
	}
}
