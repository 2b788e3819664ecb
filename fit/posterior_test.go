package fit_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/island"
)

func generated(t *testing.T, family string, options synth.Options) synth.Set {
	t.Helper()
	set, err := synth.Generate(family, options)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// rebuilt sums each row's terms of the first correlator at one time.
func rebuilt(result fit.Result, time int) (values []float64) {
	c := result.Correlators[0]
	for k, amplitudes := range result.Samples.Amplitudes {
		sum := 0.0
		for j, term := range c.Terms {
			energy, sign := result.Samples.Energies[k][term.State], 1.0
			if result.States[term.State].Oscillating && time%2 == 1 {
				sign = -1
			}
			sum += sign * amplitudes[j] * (math.Exp(-energy*float64(time)) + math.Exp(-energy*float64(c.Period-time)))
		}
		values = append(values, sum)
	}
	return values
}

func TestEachRowIsAWholeSpectrum(t *testing.T) {
	for _, family := range []string{"tower", "staggered", "four", "matrix"} {
		set := generated(t, family, synth.Options{Seed: 3})
		result := fitted(t, fit.Settings{Matrix: set.Truth.Matrix, Bootstrap: 400}, set.Correlators...)
		c := result.Correlators[0]
		for _, time := range []int{c.TMin, 5, 14} {
			data := c.Points[slices.IndexFunc(c.Points, func(p fit.Point) bool { return p.T == time })]
			mean, spread := stat.MeanStdDev(rebuilt(result, time), nil)
			if math.Abs(mean-data.Value) > 3*data.Error || spread > 1.3*data.Error || spread < 0.2*data.Error {
				t.Errorf("%s: the rows give C(%d) = %g ± %g, and the data %g ± %g", family, time, mean, spread, data.Value, data.Error)
			}
		}
	}
}

func groundColumn(result fit.Result) (energies []float64) {
	for _, row := range result.Samples.Energies {
		energies = append(energies, row[0])
	}
	return energies
}

func TestRowsFollowTheNoiseThatChannelsShare(t *testing.T) {
	first, other := meson(), meson()
	other.curve = mirrored(48, 1, decays(1, 0.27, 1.2, 0.75))
	alike := fitted(t, fit.Settings{Bootstrap: 1000}, first.measure("a"))
	for _, test := range []struct {
		seed      uint64
		low, high float64
	}{{first.seed, 0.93, 1}, {first.seed + 1, -0.25, 0.25}} {
		other.seed = test.seed
		result := fitted(t, fit.Settings{Bootstrap: 1000}, other.measure("b"))
		if got := stat.Correlation(groundColumn(alike), groundColumn(result), nil); got < test.low || got > test.high {
			t.Errorf("the ground states have the correlation %.2f; want %g to %g", got, test.low, test.high)
		}
	}
}

func TestNamesChangeNoDigit(t *testing.T) {
	for _, errors := range []string{"average", "best"} {
		var results []fit.Result
		for _, name := range []string{"one", "another"} {
			ch := channelOf(fit.Settings{Errors: errors, Priors: []fit.Prior{{Level: 1, Mean: 0.7, Width: 0.1}}}, meson().measure(name))
			ch.Name = name
			result, err := island.Fit(ch, island.Config{}, 1)
			if err != nil {
				t.Fatal(err)
			}
			results = append(results, result)
		}
		if !reflect.DeepEqual(results[0].Samples, results[1].Samples) || !reflect.DeepEqual(results[0].Search, results[1].Search) {
			t.Errorf("with errors %s, the name changes %+v to %+v", errors, results[0].States[0], results[1].States[0])
		}
	}
}

func TestNoGapIsFixedInLatticeUnits(t *testing.T) {
	for _, step := range []float64{1, 0.25} {
		r := recipe{last: int(20 / step), configurations: 600, noise: 0.02, seed: 4}
		r.curve = func(t float64) float64 { return decays(1, 0.5, 0.8, 0.9, 1.2, 1.3, 1, 1.7, 1.5, 2.1, 1, 2.6)(step * t) }
		wantEnergies(t, fitted(t, fit.Settings{Shape: fit.Shape{Model: "exp"}}, r.measure("c")), 0.5*step, 0.9*step)
	}
}

// A state of the size that the bound allows must go unseen in most fits, and one far above it in none.
func TestUnseenBoundsALighterState(t *testing.T) {
	r := recipe{curve: decays(1, 0.5, 1, 1, 1, 1.6), size: decays(1, 0.4), last: 24, configurations: 300, noise: 0.02, seed: 2}
	plain, settings := r.curve, fit.Settings{Shape: fit.Shape{Model: "exp"}}
	u := fitted(t, settings, r.measure("c")).Unseen
	if u == nil || !slices.IsSorted(u.Shares[len(u.Shares)/2:]) {
		t.Fatalf("got %+v; want bounds that rise towards the ground state", u)
	}
	k := floats.NearestIdx(u.Energies, 0.3)
	for factor, seen := range map[float64]bool{0.5: false, 12: true} {
		r.curve = func(t float64) float64 { return plain(t) + decays(factor*u.Shares[k], u.Energies[k])(t) }
		if ground := fitted(t, settings, r.measure("c")).States[0]; ground.Energy < 0.42 != seen {
			t.Errorf("with %g times the bound of %g, the ground state is %+v", factor, u.Shares[k], ground)
		}
	}
}

func TestResampledRowsAreNoticed(t *testing.T) {
	c := meson().measure("c")
	mean, _ := c.MeanAndError()
	jackknife, bootstrap, rng := c, c, rand.New(rand.NewPCG(1, 1))
	jackknife.Values, bootstrap.Values = make([]float64, len(c.Values)), make([]float64, len(c.Values))
	n := c.Configs()
	for row := range n {
		floats.ScaleTo(jackknife.Row(row), float64(n)/float64(n-1), mean)
		floats.AddScaled(jackknife.Row(row), -1/float64(n-1), c.Row(row))
		for range n {
			floats.AddScaled(bootstrap.Row(row), 1/float64(n), c.Row(rng.IntN(n)))
		}
	}
	plain := fitted(t, fit.Settings{}, c)
	if mentions(plain.Warnings, "--resampled") {
		t.Errorf("configurations get the warnings %q", plain.Warnings)
	}
	for kind, rows := range map[string]sample.Correlator{"jackknife": jackknife, "bootstrap": bootstrap} {
		result := fitted(t, fit.Settings{}, rows)
		wantMention(t, result.Warnings, "--resampled "+kind)
		wantEnergies(t, result, 0.25, 0.7)
		if ratio := result.States[0].Error / plain.States[0].Error; ratio < 0.7 || ratio > 1.4 {
			t.Errorf("%s samples give %.2f times the configurations' error", kind, ratio)
		}
	}
}

func TestNoiseFloorIsNoGroundState(t *testing.T) {
	const configurations = 200
	signal, noise := decays(1, 0.45, 1, 1.1), decays(0.01, 0.14)
	r := recipe{size: noise, noise: 1, last: 40, configurations: configurations, seed: 5}
	r.curve = func(t float64) float64 { return math.Hypot(signal(t), 4*noise(t)/math.Sqrt(configurations)) }
	result := fitted(t, fit.Settings{}, r.measure("c"))
	wantEnergies(t, result, 0.45)
	wantMention(t, result.Warnings, "floor of noise")
}

func TestContactTermIsNoState(t *testing.T) {
	for seed := range uint64(10) {
		r := recipe{size: decays(1e-6, 0), noise: 1, last: 16, configurations: 30, seed: seed}
		r.curve = func(t float64) float64 { return map[float64]float64{0: 1, 1: 1e-4}[t] }
		if result := fitted(t, fit.Settings{}, r.measure("c")); result.Status != fit.StatusNoSignal {
			t.Errorf("seed %d gives %s with %+v", seed, result.Status, result.States)
		}
	}
}

func TestRescaledCopyIsACopy(t *testing.T) {
	c := meson().measure("c")
	scaled := c
	scaled.Name, scaled.Values = "scaled", slices.Clone(c.Values)
	for i, value := range c.Values {
		scaled.Values[i] = float64(float32(-3.7 * value))
	}
	alone, both := fitted(t, fit.Settings{}, c), fitted(t, fit.Settings{}, c, scaled)
	wantMention(t, both.Notes, "scaled is a copy of c")
	if !reflect.DeepEqual(alone.States, both.States) {
		t.Errorf("the copy changes %+v to %+v", alone.States[0], both.States[0])
	}
}

func TestMatrixGroundStateIsNotSplit(t *testing.T) {
	set := generated(t, "matrix", synth.Options{Seed: 1, TauInt: 3, Configurations: 1000})
	for _, errors := range []string{"average", "best"} {
		wantEnergies(t, fitted(t, fit.Settings{Matrix: set.Truth.Matrix, Errors: errors}, set.Correlators...), 0.35, 0.65)
	}
}

func TestSharedBinIsTheOneThatAGEVPChooses(t *testing.T) {
	for seed := range uint64(4) {
		set := generated(t, "matrix", synth.Options{Seed: seed, TauInt: 4, Configurations: 1000})
		ch := channelOf(fit.Settings{Matrix: set.Truth.Matrix, GEVP: true, Errors: "best"}, set.Correlators...)
		setup, err := fit.Survey(ch)
		if shared := fit.SharedBin(ch); err != nil || shared != setup.Binning.Bin || shared == 1 {
			t.Errorf("the channel offers bins of %d and takes %d (%v)", shared, setup.Binning.Bin, err)
		}
	}
}

func TestPriorActsOnASpareLevel(t *testing.T) {
	result := fitted(t, fit.Settings{Priors: []fit.Prior{{Level: 2, Mean: 1.5, Width: 0.02}}}, meson().measure("c"))
	if got := result.States[2]; math.Abs(got.Energy-1.5) > 0.02 || got.Error > 0.03 || got.Resolved || mentions(result.Warnings, "no effect") {
		t.Errorf("got %+v with %q; want 1.50(2), unresolved", got, result.Warnings)
	}
}

func TestPreciseDataStillGiveAPosterior(t *testing.T) {
	for _, noise := range []float64{1e-4, 1e-6, 1e-8} {
		r := meson()
		r.noise = noise
		result := fitted(t, fit.Settings{}, r.measure("c"))
		if wantEnergies(t, result, 0.25, 0.7); len(result.Warnings) > 0 || result.States[0].Error > noise/10 {
			t.Errorf("noise %g gives %+v with %q", noise, result.States[0], result.Warnings)
		}
	}
}

// Chains whose spare levels all start in sight split the fourth state here, and never leave that mode.
func TestSpareLevelsDoNotSplitAStateOfOptimisedOperators(t *testing.T) {
	set := generated(t, "campaign", synth.Options{Seed: 1009, Correlators: 9})
	states := fitted(t, fit.Settings{}, set.Correlators...).States
	for n, truth := range set.Truth.States {
		if got := states[n]; !got.Resolved || math.Abs(got.Energy-truth.Energy) > 3*got.Error {
			t.Errorf("E%d is %g ± %g, resolved %v; want %g", n, got.Energy, got.Error, got.Resolved, truth.Energy)
		}
	}
}

// In these channels the search drops a true term, and a shift of an energy imitates it.
func TestADroppedTermDoesNotSharpenTheEnergies(t *testing.T) {
	for _, channel := range []int{108, 156} {
		set := generated(t, "campaign", synth.Options{Seed: 1, Channel: channel})
		states := fitted(t, fit.Settings{}, set.Correlators...).States
		for n, truth := range set.Truth.States {
			if got := states[n]; got.Resolved && math.Abs(got.Energy-truth.Energy) > 3*got.Error {
				t.Errorf("channel %d: E%d is %g ± %g; want %g", channel, n, got.Energy, got.Error, truth.Energy)
			}
		}
	}
}

// The ground state leads on most slices of the third operator, with a thousandth of its size. A prior
// on that scale splits the top state.
func TestAFaintAdmixtureDoesNotSetAnOperatorsScale(t *testing.T) {
	var correlators []sample.Correlator
	for k, amplitudes := range [][3]float64{{1, 0.03, 0.1}, {0.004, 1, 0.05}, {0.001, 0.002, 1}, {1, 0.1, 0.2}, {0.05, 1, 0.1}} {
		r := meson()
		r.seed, r.curve = uint64(k), mirrored(48, 1, decays(amplitudes[0], 0.4, amplitudes[1], 0.7, amplitudes[2], 1.2, 0.5, 2))
		r.configurations = 500
		correlators = append(correlators, r.measure(string(rune('a'+k))))
	}
	states := fitted(t, fit.Settings{}, correlators...).States
	for n, want := range []float64{0.4, 0.7, 1.2, 2} {
		if got := states[n]; !got.Resolved || math.Abs(got.Energy-want) > 3*got.Error {
			t.Errorf("E%d is %g ± %g, resolved %v; want %g", n, got.Energy, got.Error, got.Resolved, want)
		}
	}
}
