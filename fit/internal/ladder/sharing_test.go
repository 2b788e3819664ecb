package ladder_test

import (
	"slices"
	"testing"

	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/synth"
)

func TestRegroupMendsAnySubsetOfOneCorrelator(t *testing.T) {
	p, best := fittest.Fit(t, fittest.Channel(t, "four", synth.Options{Seed: 1}))
	solver := ladder.New(p)
	solver.Regroup(&best, lsq.FullSteps)
	sameState := func(a, b genome.Term) bool { return a.Index == b.Index }
	for r := range best.Rows {
		for subset := 1; subset < 1<<len(best.States); subset++ {
			o := best.Clone()
			o.Rows[r] = nil
			for m := range o.States {
				if subset>>m&1 == 1 {
					o.Rows[r] = append(o.Rows[r], genome.Term{Index: uint8(m)})
				}
			}
			if solver.Score(&o); o.Score < best.Score-0.1 {
				t.Errorf("row %d does better with the subset %b: %g against %g", r, subset, o.Score, best.Score)
			}
			if solver.Regroup(&o, 0); !slices.EqualFunc(o.Rows[r], best.Rows[r], sameState) {
				t.Errorf("row %d went from the subset %b to %v, not %v", r, subset, o.Rows[r], best.Rows[r])
			}
		}
	}
}
