package fit_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
)

func wantThermal(t *testing.T, c fit.CorrelatorFit, want float64) {
	t.Helper()
	if got := c.Constant; got == nil || c.Thermal != 0.12 || math.Abs(got.Value-want) > 4*got.Error || got.Error > 0.1*math.Abs(want) {
		t.Errorf("%s has the term %+v with the rate %g; want %g with 0.12", c.Name, got, c.Thermal, want)
	}
}

func TestThermalTermFollowsTheSymmetry(t *testing.T) {
	for model, curve := range map[string]func(float64) float64{
		"cosh": func(t float64) float64 {
			return mirrored(48, 1, decays(1, 0.35, 1.5, 0.8))(t) + 4e-4*math.Cosh(0.12*(t-24))
		},
		"sinh": func(t float64) float64 {
			return mirrored(48, -1, decays(1, 0.35, 1.5, 0.8))(t) + 4e-4*math.Sinh(0.12*(24-t))
		},
		"exp": func(t float64) float64 { return decays(1, 0.35, 1.5, 0.8, 4e-4, 0.12)(t) },
	} {
		r := meson()
		r.curve = curve
		result := fitted(t, fit.Settings{Thermal: new(0.12)}, r.measure("c"))
		wantEnergies(t, result, 0.35)
		c := result.Correlators[0]
		if wantThermal(t, c, 4e-4); c.Model != model || mentions(result.Warnings, "give --period") != (model == "exp") {
			t.Errorf("got %s with %q; want %s", c.Model, result.Warnings, model)
		}
		if p := c.Points[20]; math.Abs(p.Fit/curve(float64(p.T))-1) > 0.01 {
			t.Errorf("%s: the curve at %+v should be %g", model, p, curve(float64(p.T)))
		}
	}
}

func TestThermalZeroIsAConstant(t *testing.T) {
	c := meson().measure("c")
	if !reflect.DeepEqual(fitted(t, fit.Settings{Thermal: new(0.0)}, c), fitted(t, fit.Settings{Constant: true}, c)) {
		t.Error("the results differ")
	}
}

func TestMatrixTakesAThermalTerm(t *testing.T) {
	elements := hermitian([][]complex128{{1, 0.4, 0.8, 1}, {-0.3, 1, 0.6, 0.5}}, func(state int, t float64) float64 {
		if state == 3 {
			return 4e-4 * math.Cosh(0.12*(t-24))
		}
		return mirrored(48, 1, decays(1, []float64{0.3, 0.4, 1.1}[state]))(t)
	})
	settings := fit.Settings{Shape: fit.Shape{Period: 48, Model: "cosh"}, Matrix: "C.{i}.{j}", Thermal: new(0.12)}
	result := fitted(t, settings, elements...)
	wantEnergies(t, result, 0.3, 0.4)
	wantThermal(t, result.Correlators[1], 2e-4)
	settings.GEVP = true
	wantLevels(t, fitted(t, settings, elements...), 0.3, 0.4)
}

// nucleon has the energies 0.5 and 1, and noise that drowns the middle of the lattice.
func nucleon(partner float64, seed uint64) recipe {
	curve := func(t float64) float64 { return decays(1, 0.5, 1.5, 1)(t) + partner*decays(1, 0.7, 1, 1.3)(64-t) }
	return recipe{curve: curve, size: mirrored(64, 1, decays(1, 0.25)), last: 63, configurations: 300, noise: 0.01, seed: seed}
}

func backward(result fit.Result) fit.Result {
	result.States = slices.DeleteFunc(slices.Clone(result.States), func(s fit.State) bool { return !s.Backward })
	return result
}

var asBaryon = fit.Settings{Shape: fit.Shape{Model: "baryon"}}

func TestBaryonsPartnerHasEitherSign(t *testing.T) {
	for _, partner := range []float64{0.4, -0.4} {
		settings := asBaryon
		settings.Bootstrap = 8000 // Long chains, since rare draws set the error of an amplitude.
		result := fitted(t, settings, nucleon(partner, 1).measure("N"))
		wantEnergies(t, result, 0.5)
		wantEnergies(t, backward(result), 0.7)
		c := result.Correlators[0]
		if got := c.Terms[1]; result.States[0].Backward || math.Abs(got.Amplitude-partner) > 4*got.Error || got.Error > 0.1 {
			t.Errorf("the partner's amplitude is %+v; want %g", got, partner)
		}
		// The signals sink into the noise after about 27 and 13 slices.
		if c.Model != "baryon" || c.Period != 64 || c.Gap[0] < 24 || c.Gap[1] < 40 || c.Gap[1] > 52 || !c.Points[c.Gap[0]].Skipped {
			t.Errorf("got %s of period %d with the gap %v", c.Model, c.Period, c.Gap)
		}
		if k := slices.IndexFunc(c.EffectiveMass, func(p fit.Point) bool { return p.T == 58 }); k < 0 || math.Abs(c.EffectiveMass[k].Fit-0.71) > 0.02 {
			t.Errorf("the effective mass at t=58 should be near 0.71 in %+v", c.EffectiveMass)
		}
	}
}

func TestBaryonsShareBothSpectraAndCountRangesFromBothEnds(t *testing.T) {
	settings := asBaryon
	settings.TMin, settings.TMax = new(3), new(12)
	result := fitted(t, settings, nucleon(0.4, 1).measure("a"), nucleon(-0.8, 2).measure("b"))
	wantEnergies(t, result, 0.5)
	wantEnergies(t, backward(result), 0.7)
	for _, c := range result.Correlators {
		if c.TMin != 3 || c.TMax != 61 || c.Gap != [2]int{13, 51} || c.Terms[0].Spare || c.Terms[1].Spare {
			t.Errorf("%s is fitted on %d..%d without %v, with %+v", c.Name, c.TMin, c.TMax, c.Gap, c.Terms[:2])
		}
	}
}

func TestBaryonMayLackAPartner(t *testing.T) {
	result := fitted(t, asBaryon, nucleon(0, 1).measure("N"))
	if wantEnergies(t, result, 0.5); slices.ContainsFunc(backward(result).States, func(s fit.State) bool { return s.Resolved }) {
		t.Errorf("got %+v; want no partner", backward(result).States)
	}
}

func TestBaryonSignalsMayMeet(t *testing.T) {
	r := recipe{curve: func(t float64) float64 { return decays(1, 0.5)(t) + decays(0.5, 0.6)(16-t) }, last: 15, configurations: 300, noise: 0.02}
	result := fitted(t, asBaryon, r.measure("N"))
	if wantEnergies(t, result, 0.5); result.Correlators[0].Gap != [2]int{} {
		t.Errorf("the slices %v are left out", result.Correlators[0].Gap)
	}
	wantEnergies(t, backward(result), 0.6)
}
