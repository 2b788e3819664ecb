package spectral

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func throughJSON[T any](t *testing.T, value T) (copied T) {
	t.Helper()
	encoded, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(encoded, &copied)
	}
	if err != nil {
		t.Fatal(err)
	}
	return copied
}

func allMethods(t *testing.T) Channel {
	ch, _ := benchmark(t, "tsc", "large", Settings{Method: "all", Bootstrap: 3, Reconstructions: 3, Generations: 50})
	ch.Settings.Points = 65
	return ch
}

func TestAnySplitOnAnyMachineGivesTheSameResult(t *testing.T) {
	ch := allMethods(t)
	here := prepare(t, ch)
	there, err := NewProblem(throughJSON(t, ch), throughJSON(t, here.setup))
	if err != nil {
		t.Fatal(err)
	}
	var blocks []Block
	for first := 0; first < there.Tasks(); first += 5 {
		blocks = append(blocks, throughJSON(t, there.Run(1, first, 5)))
	}
	want := here.Combine([]Block{here.Run(1, 0, here.Tasks())})
	want.Spectra = nil
	if got := throughJSON(t, here.Combine(blocks)); !reflect.DeepEqual(got, want) || len(want.Others) != 3 {
		t.Error("the results differ, or lack a method")
	}
	if reflect.DeepEqual(here.Run(2, 0, 5), blocks[0]) || slices.Equal(blocks[0].Rows[0], blocks[0].Rows[1]) {
		t.Error("another seed or task gives the same rows")
	}
	ch.Settings.Method = "deac"
	if alone := run(t, ch); !reflect.DeepEqual(alone.Curve, want.Others[1]) {
		t.Error("deac alone differs from deac among the others")
	}
}

func TestDamagedWorkIsRefused(t *testing.T) {
	ch := allMethods(t)
	p := prepare(t, ch)
	for i, damage := range []func(*Setup){
		func(s *Setup) { s.Omega = s.Omega[1:] },
		func(s *Setup) { s.Rows[1] = nil },
		func(s *Setup) { s.Target = s.Target[1:] },
		func(s *Setup) { s.Mean = nil },
		func(s *Setup) { s.Fine.Rows[0] = nil },
		func(s *Setup) { s.Offset = []float64{1} },
		func(s *Setup) { clear(s.Spikes) },
		func(s *Setup) { delete(s.Estimates, "maxent") },
	} {
		setup := throughJSON(t, p.setup)
		damage(&setup)
		if _, err := NewProblem(ch, setup); err == nil {
			t.Errorf("damage %d passed", i)
		}
	}
	rows := p.Run(1, 0, 1).Rows
	for _, b := range []Block{{-1, rows}, {p.Tasks(), rows}, {0, [][]float64{rows[0][1:]}}, {0, [][]float64{append(rows[0][1:], -1)}}} {
		if p.CheckBlock(b) == nil {
			t.Errorf("a bad block from task %d passed", b.First)
		}
	}
	if r := p.Combine([]Block{{0, rows}}); r.Status != "failed" {
		t.Errorf("missing tasks give the status %s", r.Status)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*Data, *Settings){
		"give --beta":            func(_ *Data, s *Settings) { s.Beta = 0 },
		"beta is NaN":            func(_ *Data, s *Settings) { s.Beta = math.NaN() },
		"beyond beta = 1":        func(_ *Data, s *Settings) { s.Beta = 1 },
		`kernel is "bose"`:       func(_ *Data, s *Settings) { s.Kernel = "bose" },
		"takes only ω ≥ 0":       func(_ *Data, s *Settings) { s.OmegaMin = new(-1.0) },
		"from 3 to 2 is empty":   func(_ *Data, s *Settings) { s.OmegaMin, s.OmegaMax = new(3.0), new(2.0) },
		"smear is -1":            func(_ *Data, s *Settings) { s.Smear = -1 },
		"window from 2 to 1":     func(_ *Data, s *Settings) { s.Windows = [][2]float64{{2, 1}} },
		"a fermion's kernel":     func(_ *Data, s *Settings) { s.SelfEnergy = true },
		"auto or maxent":         func(_ *Data, s *Settings) { s.Signed, s.Method = true, "deac" },
		"would outgrow":          func(_ *Data, s *Settings) { s.Kernel, s.OmegaMin = "zero-temperature", new(-1e3) },
		"points is 2":            func(_ *Data, s *Settings) { s.Points = 2 },
		"population is 3":        func(_ *Data, s *Settings) { s.Population = 3 },
		"positive error":         func(_ *Data, s *Settings) { s.Moments = []Moment{{1, 0, 0}} },
		"row 2 of the default":   func(_ *Data, s *Settings) { s.ModelTable = [][2]float64{{0, 1}, {1, -1}} },
		"is not (2n+1)π/β":       func(_ *Data, s *Settings) { s.Kernel = "fermion-matsubara" },
		"it needs bins":          func(_ *Data, s *Settings) { s.Bin = 2 },
		"point 3 is at 1":        func(d *Data, _ *Settings) { d.Points[2] = 1 },
		"not finite":             func(d *Data, _ *Settings) { d.Values[1] = math.Inf(1) },
		"error at 1 is -1":       func(d *Data, _ *Settings) { d.Errors[1] = -1 },
		"2 values for 3 points":  func(d *Data, _ *Settings) { d.Values = d.Values[1:] },
		"entry (1, 2) of the":    func(d *Data, _ *Settings) { d.Covariance = []float64{1, 0.5, 0, 0, 1, 0, 0, 0, 1} },
		"a negative eigenvalue":  func(d *Data, _ *Settings) { d.Covariance = []float64{1, 1, -1, 1, 1, 1, -1, 1, 1} },
		"errors need at least 4": func(d *Data, _ *Settings) { *d = Data{Points: d.Points, Bins: d.Values} },
	} {
		ch := Channel{Data: Data{Points: []float64{0, 1, 2}, Values: []float64{3, 2, 1}, Errors: []float64{1, 1, 1}}, Settings: Settings{Beta: 4}}
		spoil(&ch.Data, &ch.Settings)
		if _, err := Survey(ch); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// absurdChannel has numbers of any size, and settings that need not suit them.
func absurdChannel(rng *rand.Rand) Channel {
	size := func(decades float64) float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
	pick := func(names ...string) string { return names[rng.IntN(len(names))] }
	s := Settings{
		Kernel: pick(Kernels()...), Beta: size(4), Points: 8 + rng.IntN(40), Method: "all", Bootstrap: 2, Reconstructions: 2, Generations: 5,
		Alpha: pick("curvature", "chi2", "evidence"), Grid: pick("auto", "uniform", "refined"), TrustErrors: rng.IntN(4) == 0,
	}
	if rng.IntN(2) == 0 {
		s.OmegaMin, s.OmegaMax = new(float64(rng.IntN(2))*size(3)/s.Beta), new(2000*size(3)/s.Beta)
	}
	if rng.IntN(5) == 0 {
		s.Moments = []Moment{{rng.IntN(4), size(10), size(10)}}
	}
	s.Symmetric, s.SelfEnergy = rng.IntN(4) == 0, s.kernel().twoSided && rng.IntN(3) == 0
	if s.Signed = rng.IntN(5) == 0; s.Signed {
		s.Method = pick("auto", "maxent")
	}
	if s.Smear = size(4) / s.Beta; rng.IntN(2) == 0 {
		s.Smear, s.Windows, s.MaxWeight = 0, [][2]float64{{-size(3), size(3)}}, float64(rng.IntN(2))*size(100)
	}
	count := 3 + rng.IntN(30)
	d := Data{Points: span(count, s.Beta*float64(rng.IntN(2))/10, s.Beta*(0.2+0.8*rng.Float64()))}
	if s.kernel().matsubara {
		d.Points, s.Beta = span(count, 1/s.Beta, 100/s.Beta), 0
	}
	unit, rate, noise, relative := size(100), 5*size(1.3), 1e-6*size(7), float64(rng.IntN(2))
	for i := range count {
		value := unit * math.Exp(-rate*float64(i)/float64(count))
		spread := noise * (relative*value + (1-relative)*unit)
		d.Values, d.Errors = append(d.Values, value+spread*rng.NormFloat64()), append(d.Errors, spread*size(1))
	}
	if s.kernel().complex && rng.IntN(2) == 0 {
		d.Values, d.Errors = slices.Concat(d.Values, d.Values), slices.Concat(d.Errors, d.Errors)
	}
	if rng.IntN(4) == 0 {
		d.Errors = nil
	}
	return Channel{Data: d, Settings: s}
}

func TestAbsurdInputGivesAnErrorOrFiniteNumbers(t *testing.T) {
	for seed := range uint64(60) {
		ch := absurdChannel(rand.New(rand.NewPCG(seed, 0)))
		setup, err := Survey(ch)
		if err != nil {
			continue
		}
		p, err := NewProblem(ch, throughJSON(t, setup))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if r := throughJSON(t, p.Combine([]Block{p.Run(1, 0, p.Tasks())})); r.Status == "failed" || (slices.Min(r.Spectrum) < 0 && !ch.Settings.Signed) {
			t.Errorf("seed %d: %s, %q", seed, r.Status, r.Warnings)
		}
	}
}
