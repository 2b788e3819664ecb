package lsq_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/internal/synth"
)

func TestSteppedGroupsKeepChi2AndItsGradient(t *testing.T) {
	ch := fittest.Channel(t, synth.Campaign, synth.Options{Seed: 1, Correlators: 7})
	ch.Settings.Constant = true
	p, best := fittest.Fit(t, ch)
	g := &best.Genotype
	g.States[0].Energy *= 1.001
	for later := range 3 {
		choices := p.Choices
		choices.Start += later
		plain := lsq.NewSolver(p.With(choices))
		plain.Work[0].Target = slices.Clone(plain.Work[0].Data) // as a resample's
		plain.Work[0].Target[5] += 3
		stepped := lsq.NewSolver(plain.Snapshot().Stepped())
		if stepped.Groups[0].Reach == nil {
			t.Fatal("the group is not stepped")
		}
		if got, want := stepped.Evaluate(g), plain.Evaluate(g); math.Abs(got-want) > 1e-6 {
			t.Errorf("from depth %d χ² is %g; want %g", choices.Start, got, want)
		}
		if got, want := stepped.Gradient(g), plain.Gradient(g); !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("from depth %d the gradient is %g; want %g", choices.Start, got, want)
		}
	}
}
