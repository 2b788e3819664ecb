package report

import "github.com/evofit/evofit/internal/report/figure"

// unseenFigures show how large a state below the ground state could be.
func (f *Fit) unseenFigures() []figure.Figure {
	u := f.Unseen
	if u == nil || len(u.Energies) == 0 || len(u.Shares) != len(u.Energies) {
		return nil
	}
	percent := mapped(u.Shares, func(share float64) float64 { return 100 * share })
	return []figure.Figure{{
		Name: "unseen", Title: "A lighter state in " + u.Correlator,
		X:      figure.Axis{Label: "aE", Max: f.States[0].Energy},
		Y:      figure.Axis{Label: "largest amplitude, % of A0", Log: true},
		Layers: []figure.Layer{{Mark: figure.Line, Label: "95% bound", X: u.Energies, Y: percent}},
	}}
}
