package lanczos

import (
	"math"
	"testing"

	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/internal/synth"
)

func TestLateStepsCoverTheTruth(t *testing.T) {
	const seeds, lateSteps = 100, 3
	for _, family := range []string{"pion", "growing", "tower"} {
		covered := 0
		for seed := range uint64(seeds) {
			options := synth.Options{Seed: seed + 1}
			set, err := synth.Generate(family, options)
			if err != nil {
				t.Fatal(err)
			}
			p, _ := fittest.Fit(t, fittest.Channel(t, family, options))
			steps, truth := Run(Input{Series: p.Series[0], Window: 1, ErrorScale: 1}).Steps, set.Truth.States[0].Energy
			for _, step := range steps[len(steps)-lateSteps:] {
				if math.Abs(step.Energy-truth) > 3*(step.Interval[1]-step.Interval[0])/2 {
					t.Errorf("%s, seed %d: got %+v; want %g", family, options.Seed, step, truth)
				}
				if step.Interval[0] <= truth && truth <= step.Interval[1] {
					covered++
				}
			}
		}
		share := float64(covered) / (seeds * lateSteps)
		if t.Logf("%s: %.0f%% covered", family, 100*share); share < 0.68 {
			t.Errorf("%s: want 68%% or more", family)
		}
	}
}

// BenchmarkRun has the size of HPQCD's η_s data.
func BenchmarkRun(b *testing.B) {
	p, _ := fittest.Fit(b, fittest.Channel(b, "pion", synth.Options{Period: 64, Configurations: 225}))
	b.ReportAllocs()
	for b.Loop() {
		if scan := Run(Input{Series: p.Series[0], Window: 1, ErrorScale: 1}); len(scan.Steps) != shownSteps {
			b.Fatalf("got %+v", scan)
		}
	}
}
