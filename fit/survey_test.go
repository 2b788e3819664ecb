package fit_test

import (
	"math"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
)

func TestModelIsReadOffTheData(t *testing.T) {
	states := decays(1, 0.25, 1.5, 0.7)
	cosh, sinh := mirrored(48, 1, states), mirrored(48, -1, states)
	for _, test := range []struct {
		name        string
		curve       func(float64) float64
		first, last int
		period      int
		model       string
		wantPeriod  int
		hint        bool
	}{
		{"whole cosh", cosh, 0, 47, 0, "cosh", 48, false},
		{"whole sinh", sinh, 0, 47, 0, "sinh", 48, false},
		{"t=0 repeated at T", cosh, 0, 48, 0, "cosh", 48, false},
		{"from t=1", cosh, 1, 47, 0, "cosh", 48, false},
		{"open lattice", states, 0, 23, 0, "exp", 0, false},
		{"folded with its period", cosh, 0, 24, 48, "cosh", 48, false},
		{"folded sinh with its period", sinh, 0, 23, 48, "sinh", 48, false},
		{"cut short with its period", cosh, 0, 18, 48, "cosh", 48, false},
		{"folded", cosh, 0, 24, 0, "cosh", 48, true},
		{"folded without the middle", cosh, 0, 23, 0, "cosh", 48, true},
		{"folded sinh", sinh, 0, 23, 0, "sinh", 48, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			r := meson()
			r.curve, r.first, r.last, r.size = test.curve, test.first, test.last, cosh
			if test.model == "exp" {
				r.size = states
			}
			result := fitted(t, fit.Settings{Shape: fit.Shape{Period: test.period}}, r.measure("c"))
			wantEnergies(t, result, 0.25, 0.7)
			if got := result.Correlators[0]; got.Model != test.model || got.Period != test.wantPeriod || got.TMin != 1 {
				t.Errorf("got %s of period %d from t=%d; want %s of period %d from t=1", got.Model, got.Period, got.TMin, test.model, test.wantPeriod)
			}
			if mentions(result.Warnings, "--period 48") != test.hint {
				t.Errorf("warnings are %q; want a hint: %v", result.Warnings, test.hint)
			}
			if term := result.Correlators[0].Terms[0]; math.Abs(term.Amplitude-1) > 4*term.Error {
				t.Errorf("the ground state's amplitude is %g ± %g; want 1", term.Amplitude, term.Error)
			}
		})
	}
}

func TestAutocorrelationDoesNotHideTheSymmetry(t *testing.T) {
	r := meson()
	r.configurations, r.memory, r.noise = 2000, 0.95, 0.1
	if got := r.measure("c").Symmetry(0); got != (sample.Symmetry{Period: 48, Sign: 1}) {
		t.Errorf("got %+v", got)
	}
}

func TestUnitsAndOverallSignChangeNoEnergy(t *testing.T) {
	wantUnitsIgnored(t, fit.Settings{Errors: "best"}, 0.01, 0.01)
	// Rounding sends a Markov chain along another path, so its results agree to its own noise.
	// An amplitude's error has more of that, from the rare draws that split its state.
	wantUnitsIgnored(t, fit.Settings{Bootstrap: 2000}, 0.2, 0.5)
}

func wantUnitsIgnored(t *testing.T, settings fit.Settings, tolerance, spread float64) {
	t.Helper()
	c := meson().measure("c")
	want := fitted(t, settings, c)
	for _, factor := range []float64{1e-20, 1e-200, 1e200, -1} {
		scaled := c
		scaled.Values = slices.Clone(c.Values)
		for i := range scaled.Values {
			scaled.Values[i] *= factor
		}
		got := fitted(t, settings, scaled)
		for m, state := range want.States {
			if len(got.States) != len(want.States) || math.Abs(got.States[m].Energy-state.Energy) > tolerance*state.Error {
				t.Fatalf("times %g gives %+v; want %+v", factor, got.States, want.States)
			}
		}
		a, b := got.Correlators[0].Terms[0], want.Correlators[0].Terms[0]
		if math.Abs(a.Amplitude/factor-b.Amplitude) > tolerance*b.Error || math.Abs(math.Log(a.Error/math.Abs(factor)/b.Error)) > spread {
			t.Errorf("times %g gives the term %+v; unscaled it is %+v", factor, a, b)
		}
	}
}

func TestRangeStartsAfterAContactTerm(t *testing.T) {
	r := meson()
	smooth := r.curve
	r.size, r.curve = smooth, func(t float64) float64 {
		if t <= 2 || t >= 46 {
			return 0.8 * smooth(t)
		}
		return smooth(t)
	}
	result := fitted(t, fit.Settings{}, r.measure("c"))
	wantEnergies(t, result, 0.25, 0.7)
	if got := result.Correlators[0].TMin; got != 3 {
		t.Errorf("tmin is %d; want 3", got)
	}
	wantMention(t, result.Notes, "earlier slices do not follow the model: c at t=3")
	forced := fitted(t, fit.Settings{Shape: fit.Shape{TMin: new(1)}, Amplitudes: "positive", Oscillating: "off"}, r.measure("c"))
	if forced.Status != fit.StatusPoorFit || forced.Correlators[0].TMin != 1 {
		t.Errorf("from t=1 the status is %s and tmin %d; want a poor fit from 1", forced.Status, forced.Correlators[0].TMin)
	}
	if mentions(forced.Notes, "begins late") {
		t.Errorf("a given tmin has the notes %q", forced.Notes)
	}
	wantMention(t, forced.Warnings, "leave out --oscillating and --amplitudes")
}

func TestRangeEndsWithTheSignal(t *testing.T) {
	r := recipe{curve: decays(1, 0.6, 1, 1.2), size: decays(1, 0.3), last: 63, configurations: 400, noise: 0.05, seed: 2}
	result := fitted(t, fit.Settings{}, r.measure("nucleon"))
	wantEnergies(t, result, 0.6)
	// Signal over noise is 400·exp(-0.3t), which is 2 at t=18.
	if got := result.Correlators[0].TMax; got < 15 || got > 28 {
		t.Errorf("tmax is %d; want it near 21", got)
	}
}

func TestBackwardBaryonIsCutOff(t *testing.T) {
	forward, backward := decays(1, 0.5, 1.2, 1), decays(-0.6, 0.75, -1, 1.3)
	r := recipe{
		curve: func(t float64) float64 { return forward(t) + backward(48-t) },
		size:  mirrored(48, 1, decays(1, 0.42)), last: 47, configurations: 300, noise: 0.003, seed: 3,
	}
	result := fitted(t, fit.Settings{}, r.measure("baryon"))
	wantEnergies(t, result, 0.5, 1)
	if got := result.Correlators[0]; got.Model != "exp" || got.TMax > 28 {
		t.Errorf("got %s to t=%d; want exp, ending before the turn at t=29", got.Model, got.TMax)
	}
}

func TestRicherModelsAppearOnlyWhenNeeded(t *testing.T) {
	plain := fitted(t, fit.Settings{}, meson().measure("c"))
	if mentions(plain.Notes, "oscillating") || mentions(plain.Notes, "either sign") {
		t.Errorf("a plain meson has the notes %q", plain.Notes)
	}

	r := meson()
	r.size, r.curve = r.curve, mirrored(48, 1, decays(1, 0.25, -0.6, 0.7))
	signed := fitted(t, fit.Settings{Errors: "best"}, r.measure("c"))
	wantEnergies(t, signed, 0.25, 0.7)
	if term := signed.Correlators[0].Terms[1]; math.Abs(term.Amplitude+0.6) > 3*term.Error {
		t.Errorf("the excited amplitude is %g ± %g; want -0.6", term.Amplitude, term.Error)
	}
	// With either sign a faint level could hide in the gap, so the default errors are far wider.
	if states := fitted(t, fit.Settings{}, r.measure("c")).States; math.Abs(states[0].Energy-0.25) > 3*states[0].Error || math.Abs(states[1].Energy-0.7) > 3*states[1].Error {
		t.Errorf("got %+v; want 0.25 and 0.7", states[:2])
	}

	for _, partner := range []float64{0.45, 0.15} {
		r.size = mirrored(48, 1, decays(1, 0.25, 0.5, partner))
		r.curve = mirrored(48, 1, func(t float64) float64 { return decays(1, 0.25)(t) - math.Cos(math.Pi*t)*decays(0.5, partner)(t) })
		staggered := fitted(t, fit.Settings{}, r.measure("c"))
		wantEnergies(t, staggered, min(0.25, partner), max(0.25, partner))
		m := slices.IndexFunc(staggered.States, func(s fit.State) bool { return s.Oscillating })
		if m < 0 || math.Abs(staggered.States[m].Energy-partner) > 0.02 || math.Abs(staggered.Correlators[0].Terms[m].Amplitude+0.5) > 0.05 {
			t.Errorf("got %+v with %+v; want -0.5 oscillating at %g", staggered.States, staggered.Correlators[0].Terms, partner)
		}
	}
}

func TestConstantTerm(t *testing.T) {
	r := meson()
	smooth := r.curve
	for _, constant := range []float64{0.004, 1, -0.002} {
		for _, asked := range []bool{true, false} {
			r.size, r.curve = smooth, func(t float64) float64 { return smooth(t) + constant }
			result := fitted(t, fit.Settings{Constant: asked}, r.measure("c"))
			wantEnergies(t, result, 0.25, 0.7)
			if got := result.Correlators[0].Constant; got == nil || math.Abs(got.Value-constant) > min(3*got.Error, 4e-4) {
				t.Errorf("the constant is %+v; want %g", got, constant)
			}
			if mentions(result.Notes, "a constant is fitted") == asked {
				t.Errorf("asked for: %t, and the notes are %q", asked, result.Notes)
			}
		}
	}
	if got := fitted(t, fit.Settings{}, meson().measure("c")).Correlators[0].Constant; got != nil {
		t.Errorf("a plain meson has the constant %+v", got)
	}
}

func TestSubsetOfSlices(t *testing.T) {
	times := []int{2, 4, 6, 8, 10, 12, 14, 16, 18, 20}
	result := fitted(t, fit.Settings{Shape: fit.Shape{Times: times}}, meson().measure("c"))
	wantEnergies(t, result, 0.25, 0.7)
	if points := result.Dof + 2*len(found(result)); points != len(times) {
		t.Errorf("%d points were fitted; want %d", points, len(times))
	}
}

func TestTimeCountedFromOneIsNoticed(t *testing.T) {
	for _, period := range []int{0, 48} {
		c := meson().measure("c")
		c.FirstT = 1
		result := fitted(t, fit.Settings{Shape: fit.Shape{Period: period}}, c)
		wantEnergies(t, result, 0.25, 0.7)
		wantMention(t, result.Warnings, "--first-t")
	}
}

func TestPeriodOfDataThatStopEarly(t *testing.T) {
	r := meson()
	r.noise = 0.005
	for _, r.last = range []int{20, 35} {
		result := fitted(t, fit.Settings{}, r.measure("c"))
		wantEnergies(t, result, 0.25, 0.7)
		if guessed := mentions(result.Warnings, "is a guess"); result.Correlators[0].Period != 48 || guessed != (r.last < 24) {
			t.Errorf("data to t=%d give the period %d and %q", r.last, result.Correlators[0].Period, result.Warnings)
		}
	}
}

func TestOpenBoundaryIsCutOff(t *testing.T) {
	bulk := decays(1, 0.25, 1.5, 0.7)
	r := meson()
	r.curve = func(t float64) float64 { return bulk(t) * -math.Expm1(-0.6*(47.5-t)) }
	result := fitted(t, fit.Settings{}, r.measure("c"))
	wantEnergies(t, result, 0.25, 0.7)
	wantMention(t, result.Warnings, "later slices do not follow")
}
