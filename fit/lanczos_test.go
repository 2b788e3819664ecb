package fit_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/fittest"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/synth"
)

// lastLanczosStep requires that exactly one correlator has steps.
func lastLanczosStep(t *testing.T, result fit.Result) (energy, halfWidth float64) {
	t.Helper()
	var steps []fit.LanczosStep
	for _, c := range result.Correlators {
		if c.Lanczos != nil {
			steps = append(steps, c.Lanczos.Steps[len(c.Lanczos.Steps)-1])
		}
	}
	if len(steps) != 1 {
		t.Fatalf("got the last steps %+v, with status %s; want one", steps, result.Status)
	}
	return steps[0].Energy, (steps[0].Interval[1] - steps[0].Interval[0]) / 2
}

func TestLanczosFindsTheGroundState(t *testing.T) {
	const ground = 0.25
	forward := decays(1, ground, 1.5, 0.7)
	shifted := func(background func(t float64) float64) func(*recipe) {
		return func(r *recipe) {
			r.curve, r.size = func(t float64) float64 { return meson().curve(t) + background(t) }, meson().curve
		}
	}
	staggered := func(amplitude float64) func(*recipe) {
		return func(r *recipe) {
			r.size = r.curve
			r.curve = mirrored(48, 1, func(t float64) float64 { return forward(t) + amplitude*math.Cos(math.Pi*t)*math.Exp(-0.4*t) })
		}
	}
	for name, test := range map[string]struct {
		change   func(*recipe)
		settings fit.Settings
	}{
		"cosh":                {},
		"sinh":                {change: func(r *recipe) { r.curve = mirrored(48, -1, forward) }},
		"odd period":          {change: func(r *recipe) { r.curve, r.last = mirrored(47, 1, forward), 46 }},
		"exp":                 {change: func(r *recipe) { r.curve, r.last = forward, 30 }},
		"negative and tiny":   {change: func(r *recipe) { r.curve = mirrored(48, 1, decays(-1e-120, ground, -1.5e-120, 0.7)) }},
		"late first time":     {change: func(r *recipe) { r.first = 5 }},
		"long lattice":        {change: func(r *recipe) { r.curve, r.last = mirrored(320, 1, forward), 319 }},
		"hardly any noise":    {change: func(r *recipe) { r.noise = 1e-9 }},
		"few configurations":  {change: func(r *recipe) { r.configurations, r.noise = 8, 0.005 }},
		"staggered":           {change: staggered(0.5)},
		"staggered, negative": {change: staggered(-0.5)},
		"constant":            {shifted(func(float64) float64 { return 0.3 }), fit.Settings{Thermal: new(0.0)}},
		"thermal":             {shifted(func(t float64) float64 { return 0.05 * math.Cosh(0.08*(t-24)) }), fit.Settings{Thermal: new(0.08)}},
		"a hole":              {settings: fit.Settings{Shape: fit.Shape{Times: []int{1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24}}}},
		"even times":          {settings: fit.Settings{Shape: fit.Shape{Times: []int{2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24}}}},
		"baryon": {
			func(r *recipe) { r.curve = func(t float64) float64 { return forward(t) - math.Exp(-0.5*(48-t)) } },
			fit.Settings{Shape: fit.Shape{Model: "baryon"}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := meson()
			if r.noise = 0.005; test.change != nil {
				test.change(&r)
			}
			energy, halfWidth := lastLanczosStep(t, fitted(t, test.settings, r.measure("c")))
			if math.Abs(energy-ground) > 3*halfWidth || halfWidth > 0.02*ground {
				t.Errorf("got %g ± %g; want %g", energy, halfWidth, ground)
			}
		})
	}
}

func TestLanczosTakesTheClearestCorrelator(t *testing.T) {
	noisy := meson()
	noisy.noise, noisy.seed = 0.5, 2
	result := fitted(t, fit.Settings{}, noisy.measure("noisy"), meson().measure("clear"))
	if c := result.Correlators; c[0].Lanczos != nil || c[1].Lanczos == nil {
		t.Errorf("got %v for %s and %v for %s", c[0].Lanczos, c[0].Name, c[1].Lanczos, c[1].Name)
	}
}

func TestLanczosNeedsEvenlySpacedSlices(t *testing.T) {
	result := fitted(t, fit.Settings{Shape: fit.Shape{Times: []int{2, 3, 5, 8, 12, 15, 19, 22}}}, meson().measure("c"))
	if wantEnergies(t, result, 0.25); result.Correlators[0].Lanczos != nil {
		t.Errorf("got %+v", result.Correlators[0].Lanczos)
	}
}

// The first step is an effective mass, whose error follows from the noise in closed form.
func TestLanczosIntervalsFollowTheNoise(t *testing.T) {
	const configurations, noise, neighbours = 2000, 0.02, 0.8
	measured := func(memory float64) sample.Correlator {
		return recipe{curve: decays(1, 0.25, 1.5, 0.7), last: 20, configurations: configurations, noise: noise, memory: memory, seed: 1}.measure("c")
	}
	given := measured(0)
	given.Gaussian = true
	for name, test := range map[string]struct {
		data   sample.Correlator
		memory float64
	}{"independent": {measured(0), 0}, "autocorrelated": {measured(0.8), 0.8}, "given covariance": {given, 0}} {
		first := fitted(t, fit.Settings{}, test.data).Correlators[0].Lanczos.Steps[0]
		want := noise * math.Sqrt(2*(1-neighbours)/configurations*(1+test.memory)/(1-test.memory))
		if got := (first.Interval[1] - first.Interval[0]) / 2; math.Abs(got/want-1) > 0.3 {
			t.Errorf("%s: got the error %g; want %g", name, got, want)
		}
	}
}

func TestLanczosOfAMatrix(t *testing.T) {
	ch := fittest.Channel(t, "matrix", synth.Options{Seed: 1})
	for _, gevp := range []bool{false, true} {
		ch.Settings.GEVP = gevp
		result := fitted(t, ch.Settings, ch.Correlators...)
		if energy, halfWidth := lastLanczosStep(t, result); math.Abs(energy-result.States[0].Energy) > 3*halfWidth {
			t.Errorf("with GEVP %v, got %g ± %g; want %g", gevp, energy, halfWidth, result.States[0].Energy)
		}
	}
}

func TestLanczosAgreesWithTheFitOfEtas(t *testing.T) {
	folder := os.Getenv("EVOFIT_REFERENCE_DATA")
	if folder == "" {
		t.Skip("EVOFIT_REFERENCE_DATA is not set")
	}
	correlators, err := format.Read([]string{filepath.Join(folder, "correlators", "hpqcd_etas", "etas.data")}, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	result := fitted(t, fit.Settings{}, correlators...)
	ground := result.States[0]
	if energy, halfWidth := lastLanczosStep(t, result); math.Abs(energy-ground.Energy) > ground.Error || halfWidth > 2*ground.Error {
		t.Errorf("got %g ± %g; want %g ± %g", energy, halfWidth, ground.Energy, ground.Error)
	}
}
