package fit_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/island"
)

// recipe makes noisy measurements of a curve, independently of the synth package.
type recipe struct {
	curve          func(t float64) float64
	first, last    int
	configurations int
	// noise is relative to size, which defaults to the curve's magnitude.
	noise float64
	size  func(t float64) float64
	// memory is the correlation of consecutive configurations.
	memory float64
	seed   uint64
}

func (r recipe) measure(name string) sample.Correlator {
	const neighbours = 0.8
	rng := rand.New(rand.NewPCG(r.seed, 7))
	c := sample.Correlator{Name: name, FirstT: r.first, Times: r.last - r.first + 1}
	size := r.size
	if size == nil {
		size = r.curve
	}
	history := make([]float64, c.Times)
	for config := range r.configurations {
		fresh := rng.NormFloat64()
		for i := range history {
			fresh = neighbours*fresh + math.Sqrt(1-neighbours*neighbours)*rng.NormFloat64()
			if history[i] = r.memory*history[i] + math.Sqrt(1-r.memory*r.memory)*fresh; config == 0 {
				history[i] = fresh
			}
			t := float64(r.first + i)
			c.Values = append(c.Values, r.curve(t)+r.noise*math.Abs(size(t))*history[i])
		}
	}
	return c
}

// decays is Σ a·exp(-E·t) for pairs (a, E).
func decays(pairs ...float64) func(float64) float64 {
	return func(t float64) float64 {
		sum := 0.0
		for pair := range slices.Chunk(pairs, 2) {
			sum += pair[0] * math.Exp(-pair[1]*t)
		}
		return sum
	}
}

func mirrored(period, sign float64, forward func(float64) float64) func(float64) float64 {
	return func(t float64) float64 { return forward(t) + sign*forward(period-t) }
}

// meson has the energies 0.25 and 0.7 on a lattice of 48 slices.
func meson() recipe {
	return recipe{curve: mirrored(48, 1, decays(1, 0.25, 1.5, 0.7)), last: 47, configurations: 200, noise: 0.02, seed: 1}
}

func channelOf(settings fit.Settings, correlators ...sample.Correlator) fit.Channel {
	if settings.Bootstrap == 0 {
		settings.Bootstrap = 200
	}
	return fit.Channel{Name: "test", Correlators: correlators, Settings: settings}
}

func fitted(t *testing.T, settings fit.Settings, correlators ...sample.Correlator) fit.Result {
	t.Helper()
	result, err := island.Fit(channelOf(settings, correlators...), island.Config{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal([]any{result, result.Samples}); err != nil {
		t.Fatalf("the result is not finite: %v", err)
	}
	return result
}

// wantEnergies checks the status and the lightest states, to 3σ and to 10%.
func wantEnergies(t *testing.T, result fit.Result, energies ...float64) {
	t.Helper()
	if result.Status != fit.StatusOK || len(result.States) < len(energies) {
		t.Fatalf("got status %s with states %+v and warnings %q; want %v", result.Status, result.States, result.Warnings, energies)
	}
	for m, want := range energies {
		if got := result.States[m]; math.Abs(got.Energy-want) > min(3*got.Error, 0.1*want) {
			t.Errorf("state %d is %g ± %g; want %g (all: %+v, warnings %q)", m, got.Energy, got.Error, want, result.States, result.Warnings)
		}
	}
}

func mentions(messages []string, words string) bool {
	return slices.ContainsFunc(messages, func(message string) bool { return strings.Contains(message, words) })
}

func wantMention(t *testing.T, messages []string, words string) {
	t.Helper()
	if !mentions(messages, words) {
		t.Errorf("nothing mentions %q in %q", words, messages)
	}
}

// found returns the states that are not spare.
func found(result fit.Result) []fit.State {
	return slices.DeleteFunc(slices.Clone(result.States), func(s fit.State) bool { return s.Spare })
}
