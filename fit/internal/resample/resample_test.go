package resample

import (
	"reflect"
	"testing"

	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/internal/synth"
)

// Refits start from a prediction and stop early. That must leave them close to their true minima.
func TestRefitsReachTheirMinima(t *testing.T) {
	const resamples = 5 * drawBatch
	for _, family := range fittest.Families {
		p, best := fittest.Fit(t, fittest.Channel(t, family, synth.Options{Seed: 2}))
		form := &forms.Form{Organism: best, Start: p.Choices.Start, Errors: lsq.NewSolver(p).CurvatureErrors(&best.Genotype)}
		rows := Rows(p, form, nil, 1, 0, resamples, nil)
		s, drawer, excess := lsq.NewSolver(p), newDrawer(p, p, 1), 0.0
		for k, row := range rows {
			if row == nil {
				t.Fatalf("%s: resample %d failed", family, k)
			}
			drawer.draw(k, 1)
			for b := range s.Work {
				s.Work[b].Target = drawer.data[b][:len(s.Work[b].Data)]
			}
			exact := best.Clone()
			chi2, _ := s.Descend(&exact.Genotype, 1000, 1e-7)
			excess += max(row[0]-chi2, 0) / resamples
		}
		if excess > 2*tolerance {
			t.Errorf("%s: refits end %.3g above their minima on average", family, excess)
		}
		if later := Rows(p, form, nil, 1, 7, 9, nil); !reflect.DeepEqual(later, rows[7:16]) {
			t.Errorf("%s: rows depend on where their block starts", family)
		}
	}
}
