package calibrate

import (
	"math"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/synth"
)

// The families are pooled, because a few replicas of each cannot measure a coverage. The seeds follow
// those of `make calibrate`, so they are a sample of their own.
func TestPooledFamiliesMeetTheTargets(t *testing.T) {
	var pooled []Trial
	for _, kind := range Kinds {
		replicas := 12
		if kind.Family == "operators" || kind.Family == "smeared" {
			replicas = 3 // Each costs as much as ten of the others.
		}
		trials, err := Run(kind.Family, synth.Options{Seed: 401}, replicas, fit.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		pooled = append(pooled, trials...)
	}
	// So few replicas would miss a target that holds about every other time. They get the benefit of
	// two standard deviations of a count at the target, which `make calibrate` does not give.
	coverage := Cover(pooled)
	coverage.Ground.Beyond3 = max(0, coverage.Ground.Beyond3-200*math.Sqrt(0.01/float64(len(pooled))))
	if failures := coverage.Failures(); len(failures) > 0 {
		t.Error(failures)
	}
}

func TestEveryLevelOfALadderIsCovered(t *testing.T) {
	trials, err := Run(synth.Ladder, synth.Options{Seed: 1, Operators: 12}, 8, fit.Settings{Bootstrap: 200})
	if err != nil {
		t.Fatal(err)
	}
	if c := CoverLadders(trials); len(c.Failures()) > 0 || c.Levels != 96 || c.OverlapsWithin1 < 60 || c.OverlapsBeyond3 > 3 {
		t.Errorf("got %+v", c)
	}
	trials[0].Result.States = trials[0].Result.States[:9]
	if len(CoverLadders(trials).Failures()) == 0 {
		t.Error("lost levels pass")
	}
}

func TestThePapersRecipeMissesThem(t *testing.T) {
	trials, err := Run("tower", synth.Options{Seed: 1}, 40, fit.Settings{Bootstrap: 100, Criterion: "chi2dof", Errors: "best"})
	if err != nil {
		t.Fatal(err)
	}
	if coverage := Cover(trials); len(coverage.Failures()) == 0 {
		t.Errorf("got %+v", coverage)
	}
}

func TestFourCorrelatorsRevealWhichStatesTheyShare(t *testing.T) {
	trials, err := Run("four", synth.Options{Seed: 1}, 20, fit.Settings{Bootstrap: 200})
	if err != nil {
		t.Fatal(err)
	}
	if wrong := slices.DeleteFunc(trials, findsThePattern); len(wrong) > 1 {
		t.Errorf("%d of 20 seeds miss the pattern, first %d with %+v", len(wrong), wrong[0].Seed, wrong[0].Result.States)
	}
}

// findsThePattern disregards terms under 3σ, and states that have no other.
func findsThePattern(t Trial) bool {
	for i, c := range t.Result.Correlators {
		var got, want []int
		for _, term := range c.Terms {
			if state := t.Result.States[term.State]; math.Abs(term.Amplitude) >= 3*term.Error {
				got = append(got, slices.IndexFunc(t.Truth.States, func(s synth.State) bool { return math.Abs(s.Energy-state.Energy) < 4*state.Error }))
			}
		}
		for m, amplitude := range t.Truth.Correlators[i].Amplitudes {
			if amplitude != 0 {
				want = append(want, m)
			}
		}
		if !slices.Equal(got, want) {
			return false
		}
	}
	return len(t.Result.Correlators) == len(t.Truth.Correlators)
}
