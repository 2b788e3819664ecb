package fit

import (
	"slices"
	"testing"

	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/synth"
)

func TestRegroupMendsAnySubsetOfOneCorrelator(t *testing.T) {
	set, err := synth.Generate("four", synth.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	ch := Channel{Correlators: set.Correlators}
	setup, err := Survey(ch)
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(ch, setup)
	if err != nil {
		t.Fatal(err)
	}
	solver, best := p.NewSolver(), p.Pilot()
	solver.Regroup(&best, fullSteps)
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
