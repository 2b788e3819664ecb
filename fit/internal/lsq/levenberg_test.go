package lsq_test

import (
	"math"
	"testing"

	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/internal/synth"
)

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	const h = 1e-7
	for _, family := range fittest.Families {
		for _, constant := range []bool{false, true} {
			ch := fittest.Channel(t, family, synth.Options{Seed: 1})
			ch.Settings.Constant = constant && ch.Settings.Thermal == nil
			p, best := fittest.Fit(t, ch)
			s, g := lsq.NewSolver(p), &best.Genotype
			g.States[0].Energy *= 1.001
			for j, got := range s.Gradient(g) {
				if want := (s.Chi2After(g, j, -h) - s.Chi2After(g, j, h)) / (4 * h); math.Abs(got-want) > 1e-3*(1+math.Abs(want)) {
					t.Errorf("%s, parameter %d: the gradient is %g, want %g", family, j, got, want)
				}
			}
		}
	}
}

// Precise data make the valley of a matrix's χ² narrow and curved. Plain steps creep along it.
func TestMatrixRefitsFollowTheValley(t *testing.T) {
	p, best := fittest.Fit(t, fittest.Channel(t, "matrix", synth.Options{Seed: 1, Noise: 1e-3, TimeCorrelation: new(0.99)}))
	s, start := lsq.NewSolver(p), best.Clone()
	// Mixing two states keeps the data at the first slice as they were.
	last := len(start.States) - 1
	for _, row := range start.Rows {
		a, b := row[last-1].Amplitude, row[last].Amplitude
		row[last-1].Amplitude, row[last].Amplitude = 0.8*a+0.6*b, 0.8*b-0.6*a
	}
	if chi2, _ := s.Minimize(&start.Genotype, 15); chi2 > best.Chi2+0.1 {
		t.Errorf("χ² is %g after 15 steps; the minimum is %g", chi2, best.Chi2)
	}
}

func TestAFitGivesUpOnlyOnAGoalOutOfReach(t *testing.T) {
	for _, family := range fittest.Families {
		p, best := fittest.Fit(t, fittest.Channel(t, family, synth.Options{Seed: 1}))
		for goal, reachable := range map[float64]bool{best.Chi2 + 0.1: true, best.Chi2 - 1e4: false} {
			o := best.Clone()
			o.States[0].Energy *= 1.01
			chi2, converged := lsq.NewSolver(p).Approach(&o.Genotype, lsq.FullSteps, lsq.Tolerance, goal)
			if converged != reachable || chi2 < goal != reachable {
				t.Errorf("%s with the goal %g: χ² is %g, and converged %t", family, goal, chi2, converged)
			}
		}
	}
}
