package fit_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/island"
)

// hermitian measures Σ z_i·conj(z_j)·curve for each state, with imaginary parts if any overlap has one.
func hermitian(overlaps [][]complex128, curve func(state int, t float64) float64) (elements []sample.Correlator) {
	parts := []string{""}
	if slices.ContainsFunc(slices.Concat(overlaps...), func(z complex128) bool { return imag(z) != 0 }) {
		parts = append(parts, ".im")
	}
	for i, left := range overlaps {
		for j, right := range overlaps {
			for _, part := range parts {
				r := recipe{last: 23, configurations: 300, noise: 0.01, size: decays(1, 0.3), seed: uint64(len(elements))}
				r.curve = func(t float64) (sum float64) {
					for n := range left {
						product := left[n] * cmplx.Conj(right[n])
						sum += map[string]float64{"": real(product), ".im": imag(product)}[part] * curve(n, t)
					}
					return sum
				}
				elements = append(elements, r.measure(fmt.Sprintf("C.%d.%d%s", i, j, part)))
			}
		}
	}
	return elements
}

func falling(energies ...float64) func(int, float64) float64 {
	return func(state int, t float64) float64 { return math.Exp(-energies[state] * t) }
}

var (
	threeOverlaps = [][]complex128{{1, 0.4, -0.3, 0.8}, {-0.3, 1, 0.4, 0.6}, {0.2, -0.5, 1, -0.7}}
	threeLevels   = []float64{0.3, 0.36, 0.44}
	threeCurves   = falling(0.3, 0.36, 0.44, 1.1)
)

func byGEVP() fit.Settings { return fit.Settings{Matrix: "C.{i}.{j}", GEVP: true} }

func wantLevels(t *testing.T, result fit.Result, energies ...float64) {
	t.Helper()
	wantEnergies(t, result, energies...)
	if got := found(result); result.GEVP == nil || len(got) != len(energies) || len(result.GEVP.Levels) != len(energies) {
		t.Fatalf("got the levels %+v; want only %v", got, energies)
	}
}

func wantOverlaps(t *testing.T, result fit.Result, overlaps [][]complex128) {
	t.Helper()
	for i, operator := range result.Operators {
		for n, term := range operator.Terms {
			if got := cmplx.Rect(term.Amplitude, term.Phase); cmplx.Abs(got-overlaps[i][n]) > 4*term.Error || term.Error > 0.1 {
				t.Errorf("overlap %d of operator %d is %v ± %g; want %v", n, i, got, term.Error, overlaps[i][n])
			}
		}
	}
}

func TestGEVPGivesALevelForEachOperator(t *testing.T) {
	result := fitted(t, byGEVP(), hermitian(threeOverlaps, threeCurves)...)
	wantLevels(t, result, threeLevels...)
	wantOverlaps(t, result, threeOverlaps)
	if len(result.Operators) != 3 || len(result.GEVP.Scan) < 3 {
		t.Errorf("got %d operators and the scan %+v", len(result.Operators), result.GEVP.Scan)
	}
	column := 0
	for n, c := range result.Correlators {
		var energies, rebuilt []float64
		for row, all := range result.Samples.Energies {
			sum := 0.0
			for k, term := range c.Terms {
				sum += result.Samples.Amplitudes[row][column+k] * math.Exp(-all[term.State]*float64(result.GEVP.T0))
			}
			energies, rebuilt = append(energies, all[n]), append(rebuilt, sum)
		}
		column += len(c.Terms)
		if spread := stat.StdDev(energies, nil); math.Abs(spread/result.States[n].Error-1) > 1e-6 {
			t.Errorf("the rows of level %d scatter by %g, but its error is %g", n, spread, result.States[n].Error)
		}
		if floats.Min(rebuilt) < 0.97 || floats.Max(rebuilt) > 1.03 {
			t.Errorf("rows rebuild %s at t0 as %g to %g; want 1", c.Name, floats.Min(rebuilt), floats.Max(rebuilt))
		}
	}
}

func TestComplexMatrixIsDiagonalised(t *testing.T) {
	overlaps := [][]complex128{{1, 0.4i, -0.3, 0.8}, {0.2 - 0.3i, 1, 0.4 + 0.2i, 0.6i}, {0.3i, -0.5, 1, -0.7}}
	result := fitted(t, fit.Settings{Matrix: "C.{i}.{j}"}, hermitian(overlaps, threeCurves)...)
	wantLevels(t, result, threeLevels...)
	wantOverlaps(t, result, overlaps)
	wantMention(t, result.Notes, "the matrix is complex")
}

func TestImaginaryNoiseIsIgnored(t *testing.T) {
	result := fitted(t, fit.Settings{Matrix: "C.{i}.{j}"}, hermitian([][]complex128{{1, 0.4, 1e-9i}, {-0.3, 1, 0}}, falling(0.3, 0.5, 1))...)
	if wantEnergies(t, result, 0.3, 0.5); result.GEVP != nil || len(result.Correlators) != 3 || len(result.Warnings) > 0 {
		t.Errorf("got %d correlators with %q and %q; want a factorised fit", len(result.Correlators), result.Notes, result.Warnings)
	}
}

func TestImaginaryDiagonalIsNotBelieved(t *testing.T) {
	elements := hermitian([][]complex128{{1, 0.4}, {-0.3, 1}}, falling(0.3, 0.5))
	for _, c := range elements {
		c.Name += ".im"
		elements = append(elements, c)
	}
	result := fitted(t, fit.Settings{Matrix: "C.{i}.{j}"}, elements...)
	wantEnergies(t, result, 0.3, 0.5)
	wantMention(t, result.Warnings, "not Hermitian, as C.0.0.im, C.1.1.im should vanish")
}

func TestUselessDirectionsAreDropped(t *testing.T) {
	noisy := hermitian(append(slices.Clone(threeOverlaps), []complex128{0.7, 1.4, 0.1, 1.4}, make([]complex128, 4)), threeCurves)
	result := fitted(t, byGEVP(), noisy...)
	wantLevels(t, result, threeLevels...)
	wantMention(t, result.Notes, "2 of 5 directions are dropped, as they are pure noise")

	three, originals := hermitian(threeOverlaps, threeCurves), []int{0, 1, 2, 1}
	var copied []sample.Correlator
	for i, left := range originals {
		for j, right := range originals[i:] {
			c := three[3*min(left, right)+max(left, right)]
			c.Name = fmt.Sprintf("C.%d.%d", i, i+j)
			copied = append(copied, c)
		}
	}
	result = fitted(t, byGEVP(), copied...)
	wantLevels(t, result, threeLevels...)
	wantMention(t, result.Notes, "linearly dependent, so 1 of 4")
}

func TestEqualLevelsStayTwo(t *testing.T) {
	wantLevels(t, fitted(t, byGEVP(), hermitian(threeOverlaps, falling(0.3, 0.4, 0.4, 1.1))...), 0.3, 0.4, 0.4)
}

func TestEarlyTimesCostErrorAndNotTruth(t *testing.T) {
	settings := byGEVP()
	settings.T0, settings.TD = new(1), new(3)
	elements := hermitian(threeOverlaps, threeCurves)
	early, chosen := fitted(t, settings, elements...), fitted(t, byGEVP(), elements...)
	for n, want := range threeLevels {
		if got := early.States[n]; math.Abs(got.Energy-want) > 3*got.Error || got.Error < 2*chosen.States[n].Error {
			t.Errorf("level %d is %+v, and %+v at the chosen times; want %g", n, got, chosen.States[n], want)
		}
	}
	if early.GEVP.T0 != 1 || early.GEVP.TD != 3 || chosen.GEVP.T0 < 3 {
		t.Errorf("the times are %+v and %+v", early.GEVP, chosen.GEVP)
	}
}

func TestGEVPFindsAnOscillatingLevel(t *testing.T) {
	result := fitted(t, byGEVP(), hermitian(threeOverlaps, func(state int, t float64) float64 {
		if state == 1 {
			return -math.Cos(math.Pi*t) * threeCurves(state, t)
		}
		return threeCurves(state, t)
	})...)
	if wantLevels(t, result, threeLevels...); result.States[0].Oscillating || !result.States[1].Oscillating {
		t.Errorf("got %+v; want the second to oscillate", found(result))
	}
}

func TestGEVPHonoursSettings(t *testing.T) {
	settings := byGEVP()
	settings.Correlators = map[string]fit.Shape{"C.1.0": {TMin: new(3)}, "C.2.2": {TMax: new(18)}, "gevp.1": {TMin: new(5)}}
	settings.Priors = []fit.Prior{{Level: 2, Mean: 0.44, Width: 1e-5}, {Level: 3, Mean: 1, Width: 0.1}}
	result := fitted(t, settings, hermitian(threeOverlaps, threeCurves)...)
	for n, want := range []int{3, 5, 3} {
		if c := result.Correlators[n]; c.TMin != want || c.TMax != 18 {
			t.Errorf("%s is fitted on %d..%d; want %d..18", c.Name, c.TMin, c.TMax, want)
		}
	}
	if got := result.States[2]; got.Error > 1.2*math.Hypot(1e-5, result.GEVP.Levels[2].MixingError) {
		t.Errorf("the prior leaves %+v", got)
	}
	wantMention(t, result.Warnings, "the prior on E3 has no effect")
}

func TestOperatorsChooseASubmatrix(t *testing.T) {
	elements := hermitian([][]complex128{{1, 0.4, 0}, {0.5, 0.5, 1}, {-0.3, 1, 0}}, threeCurves)
	for _, gevp := range []bool{false, true} {
		result := fitted(t, fit.Settings{Matrix: "C.{i}.{j}", GEVP: gevp, Operators: []string{"2", "0"}}, elements...)
		if wantEnergies(t, result, 0.3, 0.36); len(result.Operators) != 2 || result.Operators[1].Name != "2" || len(found(result)) != 2 {
			t.Errorf("got %+v of %+v", found(result), result.Operators)
		}
	}
}

func TestBadMatrixSettingsNameTheRemedy(t *testing.T) {
	for want, spoil := range map[string]func(*fit.Channel){
		`no element for the operator "7"`: func(ch *fit.Channel) { ch.Settings.Operators = []string{"0", "7"} },
		"t0 is 23, but":                   func(ch *fit.Channel) { ch.Settings.T0 = new(23) },
		"td is 24, but":                   func(ch *fit.Channel) { ch.Settings.TD = new(24) },
		"td must lie above t0":            func(ch *fit.Channel) { ch.Settings.T0, ch.Settings.TD = new(5), new(5) },
		"operators 2 and 2 is missing":    func(ch *fit.Channel) { ch.Correlators = ch.Correlators[:8] },
		`a correlator "gevp.3", but`:      func(ch *fit.Channel) { ch.Settings.Correlators = map[string]fit.Shape{"gevp.3": {}} },
	} {
		ch := channelOf(byGEVP(), hermitian(threeOverlaps, threeCurves)...)
		spoil(&ch)
		if err := fit.Check(ch); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestLargeMatrixTakesTheGEVPRoute(t *testing.T) {
	set := generated(t, synth.Ladder, synth.Options{Seed: 1, Operators: 9})
	result := fitted(t, fit.Settings{Matrix: set.Truth.Matrix}, set.Correlators...)
	if wantMention(t, result.Notes, "fitted as with --gevp"); len(found(result)) != 9 {
		t.Errorf("got %+v; want 9 levels", found(result))
	}
	result = fitted(t, fit.Settings{Matrix: set.Truth.Matrix, Factorise: true, Bootstrap: 100}, set.Correlators...)
	if wantMention(t, result.Warnings, "compare it with --gevp"); result.GEVP != nil {
		t.Error("the matrix was diagonalised")
	}
	wantEnergies(t, result, set.Truth.States[0].Energy, set.Truth.States[1].Energy)
}

func TestLevelsThatTheGEVPCannotTellApartAreCovered(t *testing.T) {
	for name, c := range map[string]struct {
		seed    uint64
		warning string
		// sharp counts the levels that are too far below the trouble to suffer from it.
		sharp int
	}{
		"heavy states take a direction": {1008, "may hide", 1},
		"heavy states fill half of one": {2511, "may hide", 0},
		"noise takes a direction":       {1159, "may hide", 2},
		"a loose level passes another":  {1463, "either side", 5},
	} {
		set := generated(t, synth.Ladder, synth.Options{Seed: c.seed})
		result := fitted(t, fit.Settings{Matrix: set.Truth.Matrix, GEVP: true}, set.Correlators...)
		for n, got := range found(result) {
			if want := set.Truth.States[n].Energy; math.Abs(got.Energy-want) > 3*got.Error || n < c.sharp && (!got.Resolved || got.Error > 0.002) {
				t.Errorf("%s: level %d is %+v; want %g", name, n, got, want)
			}
		}
		wantMention(t, result.Warnings, c.warning)
		wantMention(t, result.Warnings, "--factorise")
	}
}

func TestClearLevelFarAboveTheOthersHidesNone(t *testing.T) {
	overlaps := [][]complex128{{1, 0.4, -0.3, 0.3}, {-0.3, 1, 0.4, 0.2}, {0.2, -0.5, 1, -0.3}, {0.1, 0.2, -0.1, 2}}
	result := fitted(t, byGEVP(), hermitian(overlaps, falling(0.3, 0.36, 0.44, 0.85))...)
	if wantLevels(t, result, 0.3, 0.36, 0.44, 0.85); result.States[2].Error > 0.003 || len(result.Warnings) > 0 {
		t.Errorf("got %+v with %q; want sharp levels", found(result), result.Warnings)
	}
}

func TestGEVPKnowsJackknifeSamples(t *testing.T) {
	elements := hermitian(threeOverlaps, threeCurves)
	want := fitted(t, byGEVP(), elements...)
	for _, c := range elements {
		mean, _ := c.MeanAndError()
		for i, value := range c.Values {
			c.Values[i] = mean[i%c.Times] - (value-mean[i%c.Times])/float64(c.Configs()-1)
		}
	}
	got := fitted(t, byGEVP(), elements...)
	wantLevels(t, got, threeLevels...)
	ratio := 0.0
	for n := range threeLevels {
		ratio += got.States[n].Error / want.States[n].Error / float64(len(threeLevels))
	}
	if wantMention(t, got.Warnings, "--resampled"); math.Abs(ratio-1) > 0.2 {
		t.Errorf("got %+v; the configurations give %+v", found(got), found(want))
	}
}

func TestGEVPStepsMayRunAnywhereInAnyBlocks(t *testing.T) {
	for _, errors := range []string{"average", "best"} {
		settings := byGEVP()
		settings.Errors = errors
		ch := channelOf(settings, hermitian(threeOverlaps, threeCurves)...)
		p, plan := planned(t, ch)
		var blocks []fit.Block
		for first := 0; first < plan.Resamples; first += 70 {
			blocks = append(blocks, throughJSON(t, p.Resample(plan, 1, first, min(70, plan.Resamples-first), nil)))
		}
		if !reflect.DeepEqual(p.Summarize(plan, blocks), fitted(t, ch.Settings, ch.Correlators...)) {
			t.Errorf("%s: the result differs from that of one pass", errors)
		}
		blocks[0].Rows[5] = blocks[0].Rows[5][:len(blocks[0].Rows[5])-1]
		if result := p.Summarize(plan, blocks); !slices.Contains(result.Samples.Failed, 5) || result.Samples.Energies[5][0] != result.States[0].Energy {
			t.Errorf("%s: a row that is cut short leaves the failures %v", errors, result.Samples.Failed)
		}
		if plan.Higher = plan.Higher[1:]; p.CheckPlan(plan) == nil {
			t.Errorf("%s: a plan that lacks a level is accepted", errors)
		}
	}
}

// BenchmarkLadder fits 400 configurations with 1000 resamples, from the data to the result.
func BenchmarkLadder(b *testing.B) {
	for _, operators := range []int{8, 32, 64} {
		b.Run(fmt.Sprint(operators), func(b *testing.B) {
			set, err := synth.Generate(synth.Ladder, synth.Options{Seed: 1, Operators: operators})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				ch := fit.Channel{Correlators: set.Correlators, Settings: fit.Settings{Matrix: set.Truth.Matrix}}
				if _, err := island.Fit(ch, island.Config{}, 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
