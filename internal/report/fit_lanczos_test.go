package report

import (
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
)

func TestLanczosStandsBesideTheLightestPlainState(t *testing.T) {
	f := twoStates("c")
	f.States = []fit.State{{Energy: 0.3, Error: 0.01, Oscillating: true}, {Energy: 0.42, Error: 0.01}}
	f.Correlators[0].Terms = []fit.Term{{State: 0}, {State: 1}}
	if figures := f.charts().LanczosFigures(); len(figures) > 0 {
		t.Errorf("got %+v from a result without steps", figures)
	}
	f.Correlators[0].Lanczos = &fit.Lanczos{FirstT: 3, Stride: 1, Steps: []fit.LanczosStep{{M: 2, Energy: 0.43, Interval: [2]float64{0.4, 0.44}}}}
	layers := f.charts().LanczosFigures()[0].Layers
	band, masses, bars := layers[0], layers[2], layers[3]
	if band.Y[0] != 0.42 || !slices.Equal(masses.X, []float64{1, 1.5}) || !slices.Equal(bars.Y[:2], []float64{0.4, 0.44}) {
		t.Errorf("got the band %+v, the masses %+v and the bars %+v", band, masses, bars)
	}
}
