package fit_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/island"
)

func TestBadInputNamesTheCause(t *testing.T) {
	for want, spoil := range map[string]func(*fit.Channel){
		"has no correlators":       func(ch *fit.Channel) { ch.Correlators = nil },
		"has 1 configuration":      func(ch *fit.Channel) { ch.Correlators[0].Values = ch.Correlators[0].Values[:48] },
		"needs whole rows":         func(ch *fit.Channel) { ch.Correlators[0].Values = ch.Correlators[0].Values[:100] },
		"not finite at t=5":        func(ch *fit.Channel) { ch.Correlators[0].Row(2)[5] = math.NaN() },
		"must add up":              func(ch *fit.Channel) { ch.Correlators[0].Replicas = []int{100, 50} },
		"lower --bin":              func(ch *fit.Channel) { ch.Settings.Bin = 150 },
		"t=0..24 once folded":      func(ch *fit.Channel) { ch.Settings.TMin = new(30) },
		"tmin must lie below tmax": func(ch *fit.Channel) { ch.Settings.TMin, ch.Settings.TMax = new(9), new(4) },
		"beyond the period 24":     func(ch *fit.Channel) { ch.Settings.Period = 24 },
		"one of auto, cosh":        func(ch *fit.Channel) { ch.Settings.Model = "tanh" },
		"no correlator matches":    func(ch *fit.Channel) { ch.Settings.Matrix = "V.{i}{j}" },
		`a correlator "C", but`:    func(ch *fit.Channel) { ch.Settings.Correlators = map[string]fit.Shape{"C": {TMin: new(3)}} },
		"operators needs a matrix": func(ch *fit.Channel) { ch.Settings.Operators = []string{"0"} },
		"add --gevp":               func(ch *fit.Channel) { ch.Settings.T0 = new(3) },
		"between 0 and 3":          func(ch *fit.Channel) { ch.Settings.Thermal = new(math.NaN()) },
		"only one of --thermal":    func(ch *fit.Channel) { ch.Settings.Thermal, ch.Settings.Constant = new(0.1), true },
		"only near the period 96":  func(ch *fit.Channel) { ch.Settings.Model, ch.Settings.Period = "baryon", 96 },
		"gevp needs a matrix":      func(ch *fit.Channel) { ch.Settings.GEVP = true },
	} {
		ch := channelOf(fit.Settings{}, meson().measure("c"))
		spoil(&ch)
		if err := fit.Check(ch); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

// oddChannel is a small channel of strange but finite data, under random settings.
func oddChannel(seed uint64) fit.Channel {
	rng := rand.New(rand.NewPCG(seed, 0))
	sometimes := func() bool { return rng.IntN(6) == 0 }
	ch := channelOf(fit.Settings{Bootstrap: 12, Constant: sometimes(), Uncorrelated: sometimes(), Jackknife: sometimes()})
	last, configurations := 3+rng.IntN(22), 2+rng.IntN(40)
	names := []string{"m.00", "m.01", "m.11", "m.10"}[:1+rng.IntN(4)]
	for _, name := range names {
		states := decays(rng.NormFloat64(), 3*rng.Float64()*rng.Float64()-0.1, rng.NormFloat64(), 8*rng.Float64())
		curves := []func(float64) float64{states, mirrored(float64(last+1), 1, states), mirrored(float64(2*last), -1, states), math.Cos, decays(1, 0)}
		r := recipe{curve: curves[rng.IntN(len(curves))], last: last, configurations: configurations, noise: math.Pow(10, -12*rng.Float64()*rng.Float64()), seed: rng.Uint64()}
		if sometimes() {
			r.first, r.last = 1+rng.IntN(3), last+rng.IntN(9)
		}
		c := r.measure(name)
		if slice, value := rng.IntN(c.Times), []float64{0, 1, math.NaN()}[rng.IntN(3)]; sometimes() {
			for config := range c.Configs() {
				c.Row(config)[slice] = value
			}
		}
		ch.Correlators = append(ch.Correlators, c)
	}
	for _, change := range []func(){
		func() { ch.Settings.Matrix = "m.{i}{j}" },
		func() { ch.Settings.Matrix, ch.Settings.GEVP = "m.{i}{j}", sometimes() },
		func() { ch.Settings.TMin = new(rng.IntN(last)) },
		func() { ch.Settings.TMax = new(rng.IntN(2 * last)) },
		func() { ch.Settings.Period = last + rng.IntN(2*last) },
		func() { ch.Settings.Model = []string{"cosh", "sinh", "exp"}[rng.IntN(3)] },
		func() { ch.Settings.Criterion = "chi2dof" },
		func() { ch.Settings.SVDCut = 0.01 },
		func() { ch.Settings.IslandPriors = true },
		func() { ch.Settings.Times = []int{0, 2, 3, 5, 8, 13} },
		func() {
			ch.Settings.Correlators = map[string]fit.Shape{names[min(1, len(names)-1)]: {TMin: new(rng.IntN(last))}}
		},
		func() { ch.Settings.Model = "baryon" },
		func() { ch.Settings.Thermal, ch.Settings.Constant = new(3*rng.Float64()), false },
		func() { ch.Settings.Matrix, ch.Settings.GEVP = "m.{i}{j}", true },
		func() { ch.Settings.Matrix, ch.Settings.GEVP, ch.Settings.T0 = "m.{i}{j}", true, new(rng.IntN(last)) },
		func() { ch.Settings.Matrix, ch.Settings.GEVP, ch.Settings.TD = "m.{i}{j}", true, new(rng.IntN(last)) },
		func() { ch.Correlators[0] = sample.Correlator.Bin(ch.Correlators[0], 2) },
	} {
		if sometimes() {
			change()
		}
	}
	return ch
}

func FuzzOddDataNeverPanicOrGiveNaN(f *testing.F) {
	for seed := range uint64(60) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		ch := oddChannel(seed)
		result, err := island.Fit(ch, island.Config{Islands: 1, Generations: 2}, 1)
		if checked := fit.Check(ch); (err == nil) != (checked == nil) {
			t.Fatalf("Check says %v, but the fit says %v", checked, err)
		}
		if _, err := json.Marshal([]any{result, result.Samples}); err != nil {
			t.Fatal(err)
		}
	})
}
