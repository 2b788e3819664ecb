package synth

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func generate(t *testing.T, family string, options Options) Set {
	t.Helper()
	set, err := Generate(family, options)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestMeansScatterAboutTheTruth(t *testing.T) {
	for _, family := range Names() {
		if strings.HasPrefix(family, "anharmonic") || family == "log-normal" {
			continue // Their pulls are not Gaussian, and they have tests of their own.
		}
		var pulls []float64
		for seed := range uint64(10) {
			set := generate(t, family, Options{
				Seed: seed, Configurations: 100, TauInt: 0.5, TimeCorrelation: new(0.0), SharedNoise: new(0.0),
			})
			for c, correlator := range set.Correlators[:len(set.Truth.Correlators)] {
				mean, stdErr := correlator.MeanAndError()
				for slice := range mean {
					pulls = append(pulls, (mean[slice]-set.Truth.Mean(c, slice))/stdErr[slice])
				}
			}
		}
		if centre, width := stat.MeanStdDev(pulls, nil); math.Abs(centre) > 0.2 || math.Abs(width-1) > 0.15 {
			t.Errorf("%s: pulls are %.2f ± %.2f", family, centre, width)
		}
	}
}

func TestMeanIsASumOfCoshes(t *testing.T) {
	truth := Truth{
		Options:     Options{Period: 8},
		States:      []State{{Energy: 0.5, Oscillating: false}, {Energy: 1, Oscillating: true}},
		Correlators: []Signal{{"c", []float64{2, 3}}},
	}
	want := 4*math.Exp(-2)*math.Cosh(0.5) - 6*math.Exp(-4)*math.Cosh(1)
	if got := truth.Mean(0, 3); math.Abs(got-want) > 1e-14 {
		t.Errorf("G(3) = %g, want %g", got, want)
	}
}

func TestNoiseHasTheCorrelationsAskedFor(t *testing.T) {
	const configs = 20000
	set := generate(t, "four", Options{
		Configurations: configs, Period: 8, Noise: 0.1, TauInt: 1.5, TimeCorrelation: new(0.6), SharedNoise: new(0.3),
	})
	history := func(c, slice, skip int) (values []float64) {
		for config := range configs - 1 {
			values = append(values, set.Correlators[c].Row(config + skip)[slice])
		}
		return values
	}
	neighbours := (0.6 + math.Pow(0.6, 7)) / (1 + math.Pow(0.6, 8))
	for name, c := range map[string]struct{ got, want float64 }{
		"neighbouring slices": {stat.Correlation(history(0, 2, 0), history(0, 3, 0), nil), neighbours},
		"across the boundary": {stat.Correlation(history(0, 7, 0), history(0, 0, 0), nil), neighbours},
		"two correlators":     {stat.Correlation(history(0, 2, 0), history(3, 2, 0), nil), 0.3},
		"next configuration":  {stat.Correlation(history(0, 2, 0), history(0, 2, 1), nil), 0.5},
		"size":                {stat.StdDev(history(1, 0, 0), nil) / set.Truth.Mean(1, 0) / 0.1, 1},
	} {
		if math.Abs(c.got-c.want) > 0.03 {
			t.Errorf("%s: %.3f, want %.3f", name, c.got, c.want)
		}
	}
}

func TestRhoLosesItsSignalMidLattice(t *testing.T) {
	set := generate(t, "rho", Options{})
	_, stdErr := set.Correlators[0].MeanAndError()
	if ratio := stdErr[24] / stdErr[0]; ratio < 0.8 || ratio > 1.25 || set.Truth.Mean(0, 24) > stdErr[24] {
		t.Errorf("errors are %g at t=0 and %g at t=24, where the signal is %g", stdErr[0], stdErr[24], set.Truth.Mean(0, 24))
	}
}

func TestOneSeedGivesOneSet(t *testing.T) {
	options := Options{Seed: 7, Channel: 3, Configurations: 5}
	first := generate(t, Campaign, options)
	if !reflect.DeepEqual(first, generate(t, Campaign, options)) {
		t.Error("the same options gave different data")
	}
	for _, other := range []Options{{Seed: 8, Channel: 3, Configurations: 5}, {Seed: 7, Channel: 4, Configurations: 5}} {
		if reflect.DeepEqual(first.Truth.States, generate(t, Campaign, other).Truth.States) {
			t.Errorf("%+v gave the same spectrum as %+v", other, options)
		}
	}
}

func TestCampaignUsesEveryState(t *testing.T) {
	sizes := map[int]bool{}
	for channel := range 160 {
		truth := generate(t, Campaign, Options{Channel: channel, Configurations: 2}).Truth
		sizes[len(truth.Correlators)] = true
		for n := range truth.States {
			largest := 0.0
			for _, signal := range truth.Correlators {
				largest = max(largest, signal.Amplitudes[n])
			}
			if largest < 0.7 {
				t.Errorf("%s: state %d dominates no correlator", truth.Name, n)
			}
		}
	}
	if len(sizes) != 15 || !sizes[2] || !sizes[16] {
		t.Errorf("channel sizes are %v, want 2 to 16", sizes)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]Options{
		"configurations is -1":  {Configurations: -1},
		"noise is NaN":          {Noise: math.NaN()},
		"time-correlation is 1": {TimeCorrelation: new(1.0)},
		"must be even":          {Period: 31},
		"only a campaign":       {Correlators: 3},
		"too many":              {Configurations: 1_000_000, Period: 512},
	} {
		if _, err := Generate("pion", options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// The chain and the transfer matrix share only the action, so each checks the other.
func TestMonteCarloAgreesWithTheTransferMatrix(t *testing.T) {
	set := generate(t, "anharmonic", Options{Seed: 3, Configurations: 4000})
	mean, stdErr := set.Correlators[0].Bin(20).MeanAndError()
	for slice := range 16 {
		if want := set.Truth.Mean(0, slice); math.Abs(mean[slice]-want) > 4*stdErr[slice] || stdErr[slice] > 0.01*mean[0] {
			t.Errorf("G(%d) = %g ± %g, want %g", slice, mean[slice], stdErr[slice], want)
		}
	}
}

func TestTransferMatrixSolvesTheHarmonicOscillator(t *testing.T) {
	const step = 0.2
	energies, _ := (&oscillator{step: step}).diagonalize(math.Abs)
	if want := math.Acosh(1 + step*step/2); math.Abs(energies[1]-want) > 1e-6 {
		t.Errorf("the gap is %g, want %g", energies[1], want)
	}
}

func TestLogNormalNoiseIsSkewedAboutTheTruth(t *testing.T) {
	set := generate(t, "log-normal", Options{Seed: 2, Configurations: 20000, Period: 16})
	mean, stdErr := set.Correlators[0].MeanAndError()
	var values []float64
	for config := range set.Correlators[0].Configs() {
		values = append(values, set.Correlators[0].Row(config)[4])
	}
	if want := set.Truth.Mean(0, 4); math.Abs(mean[4]-want) > 4*stdErr[4] || stat.Skew(values, nil) < 1 {
		t.Errorf("G(4) = %g ± %g with skewness %.2f, want %g and over 1", mean[4], stdErr[4], stat.Skew(values, nil), want)
	}
}

func TestDrawnFamiliesSpanTheirRanges(t *testing.T) {
	var grounds, gaps, periods []float64
	for seed := range uint64(200) {
		truth := generate(t, "even", Options{Seed: seed, Configurations: 2}).Truth
		grounds, gaps = append(grounds, truth.States[0].Energy), append(gaps, truth.States[1].Energy-truth.States[0].Energy)
		periods = append(periods, float64(truth.Options.Period))
	}
	for name, c := range map[string]struct {
		values    []float64
		low, high float64
	}{"E0": {grounds, 0.035, 1.8}, "first gap": {gaps, 0.06, 1.1}, "period": {periods, 24, 192}} {
		if slices.Min(c.values) > c.low || slices.Max(c.values) < c.high {
			t.Errorf("%s spans %g to %g, want %g to %g", name, slices.Min(c.values), slices.Max(c.values), c.low, c.high)
		}
	}
}
