package fit_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format"
)

// hadron has the energies of its states, and their overlaps. Those of negative energy oscillate.
type hadron struct{ energies, overlaps []float64 }

var (
	proton = hadron{[]float64{0.5, 0.95, 1.5}, []float64{1, 0.9, 1.2}}
	heavy  = hadron{[]float64{1.1, -1.35, 1.7}, []float64{0.3, 0.12, 0.35}}
	axial  = [][]float64{{1.25, -0.3, 0.2}, {-0.3, 0.9, 0.1}, {0.2, 0.1, 1}}
)

func (h hadron) leg(n int, t float64) float64 {
	leg := h.overlaps[n] * math.Exp(-math.Abs(h.energies[n])*t)
	if h.energies[n] < 0 {
		return -leg * math.Cos(math.Pi*t)
	}
	return leg
}

func (h hadron) twoPoint(t float64) (sum float64) {
	for n, overlap := range h.overlaps {
		sum += overlap * h.leg(n, t)
	}
	return sum
}

func (h hadron) measure(name string) sample.Correlator {
	return recipe{curve: h.twoPoint, last: 24, configurations: 300, noise: 0.01, seed: uint64(len(name))}.measure(name)
}

// lines measures a current at some sink times.
func lines(name string, source, sink hadron, elements [][]float64, sinkTimes ...int) (all []sample.Correlator) {
	for _, sinkTime := range sinkTimes {
		rest := func(t float64) float64 { return float64(sinkTime) - t }
		all = append(all, recipe{
			last: sinkTime, configurations: 300, noise: 0.02, seed: uint64(100*int(name[len(name)-1]) + sinkTime),
			size: func(t float64) float64 { return source.leg(0, t) * sink.leg(0, rest(t)) },
			curve: func(t float64) (sum float64) {
				for n, row := range elements {
					for m, element := range row {
						sum += source.leg(n, t) * element * sink.leg(m, rest(t))
					}
				}
				return sum
			},
		}.measure(fmt.Sprintf("%s_T%d", name, sinkTime)))
	}
	return all
}

func protonData(sinkTimes ...int) []sample.Correlator {
	return append(lines("A", proton, proton, axial, sinkTimes...), proton.measure("p"))
}

var inProton = fit.Settings{ThreePoint: "{J}_T{T}", Source: "p"}

// wantElement checks the element between the states nearest to two energies, to 3σ and to a tolerance.
// That bounds the error of a ground state's element, and the miss of an excited one, whose error depends on
// how often the chains put a faint level beneath it.
func wantElement(t *testing.T, r fit.Result, current string, from, to, want, tolerance float64) {
	t.Helper()
	near := func(state int, energy float64) bool { return math.Abs(r.States[state].Energy-energy) < 0.1 }
	k := slices.IndexFunc(r.MatrixElements, func(m fit.MatrixElement) bool {
		return m.Current == current && near(m.SourceState, from) && near(m.SinkState, to)
	})
	if r.Status != fit.StatusOK || k < 0 {
		t.Fatalf("got status %s with %+v and warnings %q", r.Status, r.MatrixElements, r.Warnings)
	}
	m := r.MatrixElements[k]
	miss, bounded := math.Abs(m.Value-want), m.Error
	if k >= len(r.Currents) {
		bounded = miss
	}
	if !(miss < 3*m.Error && bounded < tolerance) {
		t.Errorf("%s from %g to %g is %g ± %g; want %g to %g", current, from, to, m.Value, m.Error, want, tolerance)
	}
}

func TestAChargeIsFoundUnderExcitedStates(t *testing.T) {
	r := fitted(t, inProton, append(protonData(6, 8, 10, 12), heavy.measure("other"))...)
	wantElement(t, r, "A", 0.5, 0.5, 1.25, 0.01)
	wantElement(t, r, "A", 0.5, 0.95, -0.3, 0.05)
	wantMention(t, r.Notes, "one of its ends: other")
	ground, current := r.MatrixElements[0], r.Currents[0]
	if ground.SourceState != 0 || ground.SinkState != 0 || !ground.Resolved || r.States[0].Hadron != "p" || current.Reflection != "even" {
		t.Errorf("got %+v first, of a current that is %q", ground, current.Reflection)
	}
	var column []float64
	for _, row := range r.Samples.MatrixElements {
		column = append(column, row[0])
	}
	if got := stat.StdDev(column, nil); math.Abs(got/ground.Error-1) > 1e-9 {
		t.Errorf("the samples scatter by %g, and the error is %g", got, ground.Error)
	}
	for _, line := range current.Lines {
		exact := lines("A", proton, proton, axial, line.SinkTime)[0]
		mean, _ := exact.MeanAndError()
		for _, p := range line.Ratio {
			want := mean[p.T] / proton.twoPoint(float64(line.SinkTime))
			if math.Abs(p.Value-want) > 3*p.Error || !p.Skipped && math.Abs(p.Fit-p.Value) > 4*p.Error || p.Skipped != (p.T < line.TMin || p.T > line.TMax) {
				t.Errorf("T=%d: got %+v; want %g", line.SinkTime, p, want)
			}
		}
	}
	last := current.Summation[len(current.Summation)-1]
	if len(current.Summation) != 3 || last.LeastSinkTime != 10 || math.Abs(last.Value-1.25) > 3*last.Error || last.Error > 0.02 {
		t.Errorf("the summation method gives %+v", current.Summation)
	}
}

func TestEvenAndOddCurrentsShareAFit(t *testing.T) {
	odd := [][]float64{{0, 0.5, -0.2}, {-0.5, 0, 0.3}, {0.2, -0.3, 0}}
	times := []int{7, 10, 12}
	r := fitted(t, inProton, slices.Concat(protonData(times...), lines("B", proton, proton, odd, times...))...)
	wantElement(t, r, "A", 0.5, 0.5, 1.25, 0.01)
	wantElement(t, r, "B", 0.5, 0.5, 0, 0.003)
	wantElement(t, r, "B", 0.5, 0.95, 0.5, 0.05)
	wantElement(t, r, "B", 0.95, 0.5, -0.5, 0.05)
	for k, want := range []string{"even", "odd"} {
		if m := r.MatrixElements[k]; r.Currents[k].Reflection != want || m.Current != r.Currents[k].Name || m.SourceState+m.SinkState != 0 {
			t.Errorf("current %d is %q, with %+v; want %s, and its ground states", k, r.Currents[k].Reflection, m, want)
		}
	}
}

func TestStaggeredStatesMayBeAtEitherEnd(t *testing.T) {
	forward := [][]float64{{0.8, -0.6, 0.3}, {0.2, 0.4, -0.5}, {0.1, 0.2, 0.3}}
	backward := [][]float64{{0.8, 0.2, 0.1}, {-0.6, 0.4, 0.2}, {0.3, -0.5, 0.3}}
	ends := []sample.Correlator{proton.measure("p"), heavy.measure("heavy")}
	settings := fit.Settings{ThreePoint: "V_T{T}", Source: "p", Sink: "heavy", Priors: []fit.Prior{{Hadron: "heavy", Level: 1, Mean: 1.7, Width: 0.002}}}
	r := fitted(t, settings, append(lines("V", proton, heavy, forward, 11, 12, 15), ends...)...)
	wantElement(t, r, "V", 0.5, 1.1, 0.8, 0.01)
	wantElement(t, r, "V", 0.5, 1.35, -0.6, 0.05)
	if !slices.ContainsFunc(r.States, func(s fit.State) bool {
		return s.Hadron == "heavy" && math.Abs(s.Energy-1.7) < 0.005 && s.Error < 0.003
	}) {
		t.Errorf("no state of the sink follows its prior: %+v", r.States)
	}
	settings.Source, settings.Sink, settings.Priors = "heavy", "p", nil
	r = fitted(t, settings, append(lines("V", heavy, proton, backward, 11, 12, 15), ends...)...)
	wantElement(t, r, "V", 1.1, 0.5, 0.8, 0.01)
	wantElement(t, r, "V", 1.35, 0.5, -0.6, 0.05)
}

func TestWrongEndsAreNoGoodFit(t *testing.T) {
	moving := hadron{[]float64{0.55, 1, 1.55}, proton.overlaps}
	data := append(lines("V", proton, heavy, axial, 11, 12, 15), proton.measure("p"), heavy.measure("heavy"), moving.measure("p1"))
	for _, ends := range [][2]string{{"heavy", "p"}, {"p", ""}, {"p1", "heavy"}} {
		r := fitted(t, fit.Settings{ThreePoint: "V_T{T}", Source: ends[0], Sink: ends[1]}, data...)
		remedy := "swapped"
		if ends[1] == "" {
			remedy = "--sink"
		}
		if wantMention(t, r.Warnings, remedy); r.Status != fit.StatusPoorFit || r.MatrixElements[0].Resolved {
			t.Errorf("the ends %q give %s with %+v", ends, r.Status, r.MatrixElements[0])
		}
	}
}

func TestAForgottenSinkIsNoticed(t *testing.T) {
	moving := hadron{[]float64{0.56, 1, 1.55}, proton.overlaps}
	r := fitted(t, inProton, append(lines("A", proton, moving, axial, 8, 10, 12), proton.measure("p"))...)
	if wantMention(t, r.Warnings, "with --sink"); r.Status != fit.StatusPoorFit || r.Currents[0].Reflection != "mixed" {
		t.Errorf("got %s with %+v", r.Status, r.MatrixElements[0])
	}
}

func TestALateTwoPointFunctionIsQueried(t *testing.T) {
	data := protonData(8, 10, 12)
	data[3].FirstT = 1
	wantMention(t, fitted(t, inProton, data...).Warnings, "p is taken to begin at t=1")
}

func TestFewSinkTimesAreSaidToRestOnThePrior(t *testing.T) {
	r := fitted(t, inProton, protonData(8)...)
	wantElement(t, r, "A", 0.5, 0.5, 1.25, 0.15)
	wantMention(t, r.Warnings, "rests on the assumption")
	if m := r.MatrixElements[0]; m.AssumedError < 0.7*m.Error || r.Currents[0].Summation != nil {
		t.Errorf("one sink time gives %+v and %+v", m, r.Currents[0].Summation)
	}
}

func TestContactTermsAreCutFromTheWindow(t *testing.T) {
	data := protonData(8, 10, 12, 14)
	for _, line := range data[:4] {
		for config := range line.Configs() {
			row := line.Row(config)
			row[3], row[len(row)-4] = 1.1*row[3], 1.1*row[len(row)-4]
		}
	}
	r := fitted(t, inProton, data...)
	wantElement(t, r, "A", 0.5, 0.5, 1.25, 0.025)
	if line := r.Currents[0].Lines[0]; line.TMin < 3 || line.TMax != 8-line.TMin {
		t.Errorf("the range is %d..%d", line.TMin, line.TMax)
	}
	settings := inProton
	settings.TMin = new(4)
	if line := fitted(t, settings, data...).Currents[0].Lines[1]; line.TMin != 4 || line.TMax != 6 {
		t.Errorf("with tmin=4 the range is %d..%d", line.TMin, line.TMax)
	}
}

// padded continues a line with a value.
func padded(c sample.Correlator, times int, value func(config int) float64) sample.Correlator {
	long := c
	long.Times, long.Values = times, nil
	for config := range c.Configs() {
		long.Values = append(append(long.Values, c.Row(config)...), slices.Repeat([]float64{value(config)}, times-c.Times)...)
	}
	return long
}

func TestAChargeIsTheSameInEveryGuise(t *testing.T) {
	scale := func(factor float64) func([]sample.Correlator, *fit.Settings) {
		return func(data []sample.Correlator, _ *fit.Settings) {
			for _, c := range data {
				floats.Scale(factor, c.Values)
			}
		}
	}
	pad := func(value func(int) float64) func([]sample.Correlator, *fit.Settings) {
		return func(data []sample.Correlator, _ *fit.Settings) {
			for k, c := range data[:3] {
				data[k] = padded(c, 48, value)
			}
		}
	}
	for name, change := range map[string]func([]sample.Correlator, *fit.Settings){
		"tiny units": scale(1e-120), "negative": scale(-1),
		"all slices": pad(func(config int) float64 { return math.Sin(float64(config)) }),
		"zeros":      pad(func(int) float64 { return 0 }),
		"NaN":        pad(func(int) float64 { return math.NaN() }),
		"symmetrised": func(data []sample.Correlator, _ *fit.Settings) {
			for _, c := range data[:3] {
				for config := range c.Configs() {
					image := slices.Clone(c.Row(config))
					slices.Reverse(image)
					floats.Add(c.Row(config), image)
					floats.Scale(0.5, c.Row(config))
				}
			}
		},
		"few configurations": func(data []sample.Correlator, _ *fit.Settings) {
			for k, c := range data {
				data[k].Values = c.Values[:30*c.Times]
			}
		},
		"constant": func(data []sample.Correlator, s *fit.Settings) {
			s.Constant = true
			floats.AddConst(1e-4, data[3].Values)
		},
		"jackknife":    func(_ []sample.Correlator, s *fit.Settings) { s.Jackknife = true },
		"bins":         func(_ []sample.Correlator, s *fit.Settings) { s.Bin = 3 },
		"uncorrelated": func(_ []sample.Correlator, s *fit.Settings) { s.Uncorrelated = true },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			data, settings := protonData(7, 10, 13), inProton
			change(data, &settings)
			wantElement(t, fitted(t, settings, data...), "A", 0.5, 0.5, 1.25, 0.025)
		})
	}
}

func TestMoreCurrentsThanOneGroupHolds(t *testing.T) {
	data := []sample.Correlator{recipe{curve: proton.twoPoint, last: 390, configurations: 300, noise: 0.01}.measure("p")}
	for k := range 3 {
		data = append(data, lines(fmt.Sprint("J", k), proton, proton, axial, 10, 13, 16)...)
	}
	r := fitted(t, inProton, data...)
	if r.Dof < 420 {
		t.Fatalf("%d degrees of freedom would fit in one group", r.Dof)
	}
	for k := range 3 {
		wantElement(t, r, fmt.Sprint("J", k), 0.5, 0.5, 1.25, 0.01)
	}
}

func TestThreePointStepsSurviveJSONAndAnySplit(t *testing.T) {
	ch := channelOf(fit.Settings{ThreePoint: "V_T{T}", Source: "p", Sink: "heavy"},
		append(lines("V", proton, heavy, axial, 11, 12), proton.measure("p"), heavy.measure("heavy"))...)
	setup, err := fit.Survey(ch)
	if err != nil {
		t.Fatal(err)
	}
	first, _ := fit.NewProblem(ch, setup)
	plan := first.Plan(fit.Search{})
	var sent struct {
		Setup fit.Setup
		Plan  fit.Plan
	}
	text, _ := json.Marshal(map[string]any{"Setup": setup, "Plan": plan})
	if err := json.Unmarshal(text, &sent); err != nil {
		t.Fatal(err)
	}
	second, err := fit.NewProblem(ch, sent.Setup)
	if err != nil || second.CheckPlan(sent.Plan) != nil {
		t.Fatal(err, second.CheckPlan(sent.Plan))
	}
	whole := first.Summarize(plan, []fit.Block{first.Resample(plan, 3, 0, 200, nil)})
	split := second.Summarize(sent.Plan, []fit.Block{second.Resample(sent.Plan, 3, 0, 77, nil), second.Resample(sent.Plan, 3, 77, 123, nil)})
	if !reflect.DeepEqual(whole, split) || whole.Status != fit.StatusOK {
		t.Errorf("got %+v and %+v", whole.MatrixElements, split.MatrixElements)
	}
	if sent.Plan.Window = 99; second.CheckPlan(sent.Plan) == nil {
		t.Error("a window that does not exist was accepted")
	}
}

func TestBadThreePointInputIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*fit.Channel){
		`no two-point function "n"`:     func(ch *fit.Channel) { ch.Settings.Sink = "n" },
		"no correlator matches":         func(ch *fit.Channel) { ch.Settings.ThreePoint = "B_T{T}" },
		"must hold the sink time":       func(ch *fit.Channel) { ch.Settings.ThreePoint = "A_T*" },
		"name it with --source":         func(ch *fit.Channel) { ch.Settings.Source = "" },
		"leave out --errors":            func(ch *fit.Channel) { ch.Settings.Errors = "best" },
		"neither --source nor --sink":   func(ch *fit.Channel) { ch.Settings.Priors = []fit.Prior{{Hadron: "n", Mean: 1, Width: 1}} },
		"T=9 by its name, but holds":    func(ch *fit.Channel) { ch.Correlators[0].Name = "A_T9" },
		"T=7 by its name, but holds":    func(ch *fit.Channel) { ch.Correlators[0].Name = "A_T7" },
		"A_T8 has 299 configurations":   func(ch *fit.Channel) { ch.Correlators[0].Values = ch.Correlators[0].Values[9:] },
		"for these lines alone":         func(ch *fit.Channel) { ch.Correlators[1].Name = "A_T12" },
		"their covariance is unknown":   func(ch *fit.Channel) { ch.Correlators[0].Gaussian = true },
		"not finite at t=1":             func(ch *fit.Channel) { ch.Correlators[0].Values[10] = math.Inf(1) },
		"A_T8 is the same on every":     func(ch *fit.Channel) { clear(ch.Correlators[0].Values) },
		"has no slice to fit":           func(ch *fit.Channel) { ch.Settings.TMin = new(6) },
		`are both the current "A" at T`: func(ch *fit.Channel) { ch.Correlators = append(ch.Correlators, renamed(ch.Correlators[0], "A_T08")) },
		"C_T8 is on every configuration a sum": func(ch *fit.Channel) {
			other, difference := lines("B", proton, proton, axial, 8)[0], renamed(ch.Correlators[0], "C_T8")
			floats.Sub(difference.Values, other.Values)
			ch.Correlators = append(ch.Correlators, other, difference)
		},
	} {
		ch := channelOf(inProton, protonData(8, 10)...)
		spoil(&ch)
		if err := fit.Check(ch); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func renamed(c sample.Correlator, name string) sample.Correlator {
	c.Name, c.Values = name, slices.Clone(c.Values)
	return c
}

func TestRealFormFactorAgreesWithItsReference(t *testing.T) {
	folder := os.Getenv("EVOFIT_REFERENCE_DATA")
	if folder == "" {
		t.Skip("EVOFIT_REFERENCE_DATA is not set")
	}
	correlators, err := format.Read([]string{filepath.Join(folder, "correlators", "hpqcd_etas_Ds", "etas_Ds.txt")}, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := fitted(t, fit.Settings{ThreePoint: "3ptT{T}", Source: "etas", Sink: "Ds", Bootstrap: fit.DefaultBootstrap}, correlators...)
	m := r.MatrixElements[0]
	if r.Status != fit.StatusOK || m.Current != "3pt" || math.Abs(m.Value-0.76716) > 2*m.Error || m.Error > 0.0015 {
		t.Errorf("got %s with %+v; want 0.76716(85)", r.Status, m)
	}
	wantElement(t, r, "3pt", 0.416, 1.445, -0.778, 0.076)
}
