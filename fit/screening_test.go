package fit_test

import (
	"math"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
)

func TestNoiseIsNoSignal(t *testing.T) {
	noise := recipe{curve: decays(), size: decays(1, 0), last: 47, configurations: 100, noise: 1}
	for noise.seed = range 20 {
		if result := fitted(t, fit.Settings{}, noise.measure("noise")); result.Status != fit.StatusNoSignal || len(result.States) > 0 {
			t.Errorf("seed %d: got %s with %+v", noise.seed, result.Status, result.States)
		}
	}
	noise.configurations = 200
	result := fitted(t, fit.Settings{}, meson().measure("c"), noise.measure("noise"))
	wantEnergies(t, result, 0.25, 0.7)
	wantMention(t, result.Warnings, "pure noise: noise")
}

func TestCopiesAreMerged(t *testing.T) {
	alone := fitted(t, fit.Settings{}, meson().measure("a"))
	twice := fitted(t, fit.Settings{}, meson().measure("a"), meson().measure("b"))
	if !slices.Equal(alone.States, twice.States) {
		t.Errorf("a copy changes %+v to %+v", alone.States, twice.States)
	}
	wantMention(t, twice.Notes, "b is a copy of a")
}

func TestUnrelatedCorrelatorsKeepTheirOwnStates(t *testing.T) {
	heavy := meson()
	heavy.curve, heavy.configurations, heavy.seed = mirrored(48, 1, decays(1, 0.5, 1, 1.1)), 150, 5
	result := fitted(t, fit.Settings{}, meson().measure("light"), heavy.measure("heavy"))
	wantEnergies(t, result, 0.25, 0.5, 0.7, 1.1)
	if got := result.Correlators[1].Terms[0].State; got != 1 {
		t.Errorf("the heavy correlator's lightest state is number %d; want 1", got)
	}
	wantMention(t, result.Warnings, "treated as independent")
}

func TestDriftAndOutliersAreNamed(t *testing.T) {
	clean := meson().measure("c")
	if warnings := fitted(t, fit.Settings{}, clean).Warnings; len(warnings) > 0 {
		t.Errorf("clean data warn: %q", warnings)
	}
	drifting, spiked := meson().measure("c"), meson().measure("c")
	for config := range drifting.Configs() {
		for i := range drifting.Row(config) {
			drifting.Row(config)[i] *= 1 + 0.1*math.Exp(-float64(config)/15)
		}
	}
	spiked.Row(41)[10] *= 3
	wantMention(t, fitted(t, fit.Settings{}, drifting).Warnings, "drift")
	wantMention(t, fitted(t, fit.Settings{}, spiked).Warnings, "number 42")
}

func TestGrowingCorrelatorIsLeftOut(t *testing.T) {
	threePoint := recipe{curve: decays(1e-6, -0.4), last: 15, configurations: 200, noise: 0.05}
	result := fitted(t, fit.Settings{}, meson().measure("c"), threePoint.measure("3pt"))
	wantEnergies(t, result, 0.25, 0.7)
	wantMention(t, result.Warnings, "3pt is left out, because it grows")
}

func TestRoundedTailIsLeftOut(t *testing.T) {
	r := meson()
	r.curve = mirrored(48, 1, decays(1, 0.6, 1.5, 1.1))
	c := r.measure("c")
	for i, value := range c.Values {
		c.Values[i] = math.Round(value*1e6) / 1e6
	}
	result := fitted(t, fit.Settings{}, c)
	wantEnergies(t, result, 0.6, 1.1)
	wantMention(t, result.Warnings, "more digits")
	if result.Statistics.Bin != 1 {
		t.Errorf("constant slices pass for autocorrelation: %+v", result.Statistics)
	}
}

func TestUnrelatedCorrelatorsDoNotBlurOneAnother(t *testing.T) {
	kaon := meson()
	kaon.curve, kaon.seed = mirrored(48, 1, decays(1, 0.3, 1, 0.9)), 6
	alone := fitted(t, fit.Settings{}, meson().measure("pion")).States[0]
	together := fitted(t, fit.Settings{}, meson().measure("pion"), kaon.measure("kaon"))
	if together.States[0].Error > 1.5*alone.Error {
		t.Errorf("a stranger widens %+v to %+v", alone, together.States[0])
	}
	wantMention(t, together.Notes, "--each")
}

func TestLogNormalTailIsCutOff(t *testing.T) {
	c := recipe{curve: decays(), size: func(t float64) float64 { return math.Sqrt(0.05 + 0.25*t) }, last: 30, configurations: 300, noise: 1}.measure("c")
	for config := range c.Configs() {
		for time, logNoise := range c.Row(config) {
			c.Row(config)[time] = math.Exp(logNoise - (0.05+0.25*float64(time))/2 - 0.3*float64(time))
		}
	}
	result := fitted(t, fit.Settings{}, c)
	if ground := result.States[0]; math.Abs(ground.Energy-0.3) > 2*ground.Error {
		t.Errorf("got %+v; want an error that covers 0.3", ground)
	}
	wantMention(t, result.Warnings, "heavy tails")
	if tmax := result.Correlators[0].TMax; tmax > 15 {
		t.Errorf("the range runs to t=%d, where a few configurations make the mean", tmax)
	}
}
