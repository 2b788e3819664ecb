package chart

import (
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/figure"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// LevelFigure shows the energies side by side.
func (f *Fit) LevelFigure(scale *notation.Scale) figure.Figure {
	fig := figure.Figure{Name: "levels", Title: f.Name, X: figure.Axis{Names: notation.StateLabels(f.States)}, Y: EnergyAxis(f.States, scale)}
	levels := NewLevelLayers()
	for i, s := range f.States {
		levels.Add(float64(i), s, scale)
		if energy, _ := scale.Convert(s.Energy, 0); energy > fig.Y.Max {
			fig.X.Names[i] += "↑"
		}
	}
	fig.Layers = levels
	return fig
}

// EnergyAxis runs from 0 to above the resolved states, and takes in unresolved ones unless they
// lie so high that they would crush the others.
func EnergyAxis(states []fit.State, scale *notation.Scale) figure.Axis {
	resolved, all := 0.0, 0.0
	for _, s := range states {
		top := s.Energy + min(s.Error, s.Energy/4)
		if all = max(all, top); s.Resolved {
			resolved = max(resolved, top)
		}
	}
	if resolved > 0 {
		all = min(all, max(2*resolved, 3))
	}
	axis := figure.Axis{Label: "aE"}
	if axis.Max, _ = scale.Convert(1.08*all, 0); scale != nil {
		axis.Label = "E (MeV)"
	}
	return axis
}

// LevelLayers sorts states into series by parity and by whether they are resolved.
type LevelLayers []figure.Layer

// NewLevelLayers returns empty series.
func NewLevelLayers() LevelLayers {
	return LevelLayers{
		{Label: "resolved"},
		{Label: "unresolved", Faint: true},
		{Label: "oscillating", Style: 1},
		{Label: "oscillating, unresolved", Style: 1, Faint: true},
	}
}

func (l LevelLayers) Of(s fit.State) *figure.Layer {
	series := 0
	if !s.Resolved {
		series++
	}
	if s.Oscillating {
		series += 2
	}
	return &l[series]
}

func (l LevelLayers) Add(x float64, s fit.State, scale *notation.Scale) {
	energy, err := scale.Convert(s.Energy, s.Error)
	l.Of(s).Add(x, energy, err)
}

// UnseenFigures show how large a state below the ground state could be.
func (f *Fit) UnseenFigures() []figure.Figure {
	u := f.Unseen
	if u == nil || len(u.Energies) == 0 || len(u.Shares) != len(u.Energies) {
		return nil
	}
	ground := max(0, slices.IndexFunc(f.States, func(s fit.State) bool { return s.Hadron == u.Correlator }))
	percent := list.Map(u.Shares, func(share float64) float64 { return 100 * share })
	return []figure.Figure{{
		Name: "unseen", Title: "A lighter state in " + u.Correlator,
		X:      figure.Axis{Label: "aE", Max: f.States[ground].Energy},
		Y:      figure.Axis{Label: "largest amplitude, % of A0", Log: true},
		Layers: []figure.Layer{{Mark: figure.Line, Label: "95% bound", X: u.Energies, Y: percent}},
	}}
}
