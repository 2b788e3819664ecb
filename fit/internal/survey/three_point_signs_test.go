package survey

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/synth"
)

func TestThreePointFunctionsWithoutTheirFlagsAreRecognised(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	noisy := func(name string, times int, mean func(t float64) float64) sample.Correlator {
		c := sample.Correlator{Name: name, Times: times}
		for i := range 100 * times {
			c.Values = append(c.Values, mean(float64(i%times))*(1+0.02*random.NormFloat64()))
		}
		return c
	}
	decay := func(t float64) float64 { return math.Exp(-0.4 * t) }
	cosh := func(period float64) func(float64) float64 {
		return func(t float64) float64 { return decay(t) + decay(period-t) }
	}
	cutOff := func(inside func(float64) float64) func(float64) float64 {
		return func(t float64) float64 {
			if t > 10 {
				return 0.1 * inside(10) * decay(t-10)
			}
			return inside(t)
		}
	}
	hump := func(t float64) float64 { return 1 - 0.2*cosh(10)(t) }
	meson := noisy("meson", 48, cosh(48))
	for name, c := range map[string]struct {
		correlators []sample.Correlator
		// want is the reason given, or empty for two-point functions.
		want string
	}{
		"growing":            {[]sample.Correlator{noisy("a", 13, func(t float64) float64 { return decay(12 - t) })}, "grows"},
		"flat":               {[]sample.Correlator{noisy("a", 11, func(t float64) float64 { return 1 + 0.2*cosh(10)(t) })}, "flat"},
		"even":               {[]sample.Correlator{meson, noisy("a", 13, cosh(12))}, "mirrors"},
		"odd":                {[]sample.Correlator{meson, noisy("a", 14, func(t float64) float64 { return decay(t) - decay(13-t) })}, "mirrors"},
		"decaying":           {[]sample.Correlator{meson, noisy("a", 13, decay), noisy("b", 16, decay)}, "different lengths"},
		"named lengths":      {[]sample.Correlator{noisy("n", 21, decay), noisy("T12", 13, decay), noisy("T15", 16, decay)}, "different lengths"},
		"all slices":         {[]sample.Correlator{noisy("a", 48, cutOff(hump))}, "breaks off"},
		"all slices, decays": {[]sample.Correlator{noisy("a", 48, cutOff(decay))}, "breaks off"},
		"other periods":      {[]sample.Correlator{meson, noisy("a", 16, cosh(16)), noisy("b", 20, cosh(20))}, ""},
		"folded and cut":     {[]sample.Correlator{meson, noisy("a", 25, cosh(48)), noisy("b", 16, cosh(48))}, ""},
		"light and short":    {[]sample.Correlator{noisy("a", 12, func(t float64) float64 { return decay(t / 8) })}, ""},
		"crossing zero":      {[]sample.Correlator{noisy("a", 32, func(t float64) float64 { return decay(t) * (1 - 20*decay(t)) })}, ""},
	} {
		choices, err := Run(spec.Channel{Name: name, Correlators: c.correlators})
		if err != nil {
			t.Fatal(err)
		}
		k := slices.IndexFunc(choices.Warnings, func(w string) bool { return strings.Contains(w, threePointAdvice) })
		if (k >= 0) != (c.want != "") || k >= 0 && !strings.Contains(choices.Warnings[k], c.want) {
			t.Errorf("%s: got %q, want the reason %q", name, choices.Warnings, c.want)
		}
	}
}

func TestOddlyShapedTwoPointFunctionsAreNeitherFlatNorBroken(t *testing.T) {
	for _, family := range []string{"signed", "anisotropic", "plateau", "log-normal", "alternating", "smeared", "vacuum", "thermal", "baryon"} {
		for seed := range uint64(20) {
			set, err := synth.Generate(family, synth.Options{Seed: seed})
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range set.Correlators {
				if s := sizesOf(series.Element{Correlator: c}); s.isFlat() || s.breaksOff() {
					t.Errorf("%s, seed %d: flat is %t and broken %t", family, seed, s.isFlat(), s.breaksOff())
				}
			}
		}
	}
}
