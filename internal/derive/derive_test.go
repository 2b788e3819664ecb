package derive

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit"
)

const spread = 0.01

// channel has one correlator with a state at each energy. All channels share the noise of their rows but for
// a tenth of its size, and 60% of each deviation is statistical. An amplitude is ten times its energy.
func channel(name string, rows int, energies ...float64) fit.Result {
	r := fit.Result{
		Name: name, Status: fit.StatusOK, Correlators: []fit.CorrelatorFit{{Name: name + ".LL"}},
		Statistics: fit.Statistics{Configurations: 100, Bin: 1, Resampling: "bootstrap"}, Samples: fit.Samples{Statistical: &fit.Samples{}},
	}
	for n, e := range energies {
		r.States = append(r.States, fit.State{Energy: e, Error: spread, StatError: 0.6 * spread, Resolved: true})
		r.Correlators[0].Terms = append(r.Correlators[0].Terms, fit.Term{State: n, Amplitude: 10 * e, Error: 10 * spread})
	}
	shared, own := rand.New(rand.NewPCG(1, 1)), rand.New(rand.NewPCG(2, math.Float64bits(energies[0])))
	for range rows {
		step := spread * (shared.NormFloat64() + 0.1*own.NormFloat64())
		for s, share := range map[*fit.Samples]float64{&r.Samples: 1, r.Samples.Statistical: 0.6} {
			var e, a []float64
			for _, energy := range energies {
				e, a = append(e, energy+share*step), append(a, 10*(energy+share*step))
			}
			s.Energies, s.Amplitudes = append(s.Energies, e), append(s.Amplitudes, a)
		}
	}
	for n := range r.States {
		r.States[n].Error = stat.StdDev(columnOf(r.Samples.Energies, n), nil)
	}
	return r
}

func derived(t *testing.T, results []fit.Result, formulas ...string) []Quantity {
	t.Helper()
	all, err := Evaluate(Request{Formulas: formulas}, results, Options{Spacing: &fit.Estimate{Value: 2000, Error: 20}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(all); err != nil {
		t.Fatal(err)
	}
	return all.Derived
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %v; want %v", what, got, want)
	}
}

func says(t *testing.T, status Status, warnings []string, want Status, words string) {
	t.Helper()
	if status != want || !strings.Contains(strings.Join(warnings, "\n"), words) {
		t.Errorf("got %s with %q; want %s with %q", status, warnings, want, words)
	}
}

// mixed has the correlators light, with the states 0 and 2, and heavy, with 1 and 2.
func mixed(name string) fit.Result {
	r := channel(name, 10, 0.2, 0.9, 1.5)
	r.Correlators = []fit.CorrelatorFit{
		{Name: "light", Terms: []fit.Term{{State: 0, Amplitude: 3}, {State: 2, Amplitude: 4}}},
		{Name: "heavy", Terms: []fit.Term{{State: 0, Amplitude: 0.1, Error: 1, Spare: true}, {State: 1, Amplitude: 5}, {State: 2, Amplitude: 6}}},
	}
	r.Samples.Amplitudes = slices.Repeat([][]float64{make([]float64, 5)}, 10)
	return r
}

func TestFormulasMeanWhatTheySay(t *testing.T) {
	towers := channel("N", 10, 0.4, 0.5, 0.6, 0.7, 0.8)
	towers.States[1].Backward, towers.States[2].Oscillating, towers.States[3].Spare = true, true, true
	results := []fit.Result{channel("pi", 10, 0.25, 0.75), channel("1s0.gd", 10, 0.3), channel("pi-p1", 10, 0.35), channel("1", 10, 0.45), towers, mixed("both")}
	for text, want := range map[string]float64{
		"1/2": 0.5, "010": 10, "2^3**2": 512, "-2^2": -4, "2^-1": 0.5, "1e-3*2.": 0.002, "9999999999*9999999999": 9999999999.0 * 9999999999,
		"abs(-2)+acosh(cosh(3))": 5, "pi*pi.E1": 0.75 * math.Pi, "1s0.gd.E0": 0.3, `"pi-p1".E0-pi.E0`: 0.1, "1.E0": 0.45,
		`pi["pi.LL"].A1`: 7.5, "pi.LL.A0": 2.5, "pi.A0": 2.5, "N.Eb0": 0.5, "N.Ao0": 6, "N.E1": 0.8, "N.E2": 0.7, "'0.710(3)'": 0.71,
		"both.E1": 0.9, "heavy.E0": 0.9, "heavy.A0": 5, "light.E1": 1.5, "both.heavy.A1": 6, `both["heavy"].A1`: 5, "pi.E0*ainv": 500,
	} {
		near(t, text, derived(t, results, "x="+text)[0].Value, want, 1e-12)
	}
	near(t, "a channel named for a correlator", derived(t, []fit.Result{mixed("heavy")}, "x=heavy.E0")[0].Value, 0.9, 0)
}

func TestMistakesAreNamed(t *testing.T) {
	results := []fit.Result{channel("pion", 10, 0.25), channel("rho-p1", 10, 0.3), mixed("a"), mixed("b")}
	for text, want := range map[string]string{
		"x=poin.E0": `did you mean "pion"`, "x=pion.EO": `did you mean "E0"`, `x=a["haevy"].A0`: `did you mean "heavy"`, "x=sqr(2)": `did you mean "sqrt"`,
		"x=pion": "needs a label", "x=pion.LL": "needs a label", "x=a.A0": "could belong to any correlator", "x=light.E0": "in several channels", "x=rho-p1.E0": "goes in quotes",
		"x=pion.V00": "--three-point", "x=pion.z0": "--matrix", "x=ainv": "--spacing", "x=x": "no earlier", "pion.E0": "NAME=EXPRESSION", "2x=1": "start with a letter",
		"x=4//2": "not a whole", "x=1 2": "not a whole", "x=2*": "not a whole", "x=$env": "cannot read", "x=now()": "no function", "x=1>0": "cannot read", "exp=1": "is taken",
		"x={q}.E0": "both sides", "x{q}=pin_{q}.E0": "nothing matches", "x{q}={q}": "nothing gives", "x=1e999": "out of range",
		"x=0.7+-0.1": "in brackets", "x=0.7 ± 0.1": "in brackets", "x=": "no stored formula",
		"x=" + strings.Repeat("(", 40) + "1" + strings.Repeat(")", 40): "nest", "x=" + strings.Repeat("1+", 1500) + "1": "characters", "x=" + strings.Repeat("-", 300) + "1": "chains",
	} {
		if _, err := Evaluate(Request{Formulas: []string{text}}, results, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30s: got %v; want %q", text, err, want)
		}
	}
}

func TestChannelsArePairedOnlyByTheirDraws(t *testing.T) {
	a := channel("a", 1000, 0.5)
	split := func(change func(*fit.Result)) Quantity {
		b := channel("b", 400, 0.6)
		change(&b)
		return derived(t, []fit.Result{a, b}, "x=b.E0-a.E0")[0]
	}
	paired := split(func(b *fit.Result) { b.Samples.Energies[7][0], b.Samples.Failed = 1e6, []int{7} })
	near(t, "the paired error", paired.Error, 0.1*math.Sqrt2*spread, 0.1)
	near(t, "its statistical part", *paired.Budget.Statistics, 0.6*paired.Error, 1e-9)
	near(t, "the rest", *paired.Budget.Excited, 0.8*paired.Error, 1e-9)
	near(t, "half the interval", (paired.Interval[1]-paired.Interval[0])/2, paired.Error, 0.1)
	for remedy, change := range map[string]func(*fit.Result){
		"":            func(b *fit.Result) { b.Statistics.Configurations = 200 },
		"--bin 2":     func(b *fit.Result) { b.Statistics.Bin = 2 },
		"--jackknife": func(b *fit.Result) { b.Statistics.Resampling = "jackknife" },
	} {
		q, want := split(change), Doubtful
		if remedy == "" {
			want = OK
		}
		near(t, "the independent error", q.Error, math.Sqrt2*spread, 0.06)
		says(t, q.Status, q.Warnings, want, remedy)
	}
	if b := split(func(b *fit.Result) { b.Samples.Statistical = nil }).Budget; b.Statistics != nil || b.Fits == 0 {
		t.Errorf("samples without their statistical part have the budget %+v", b)
	}
}

func TestInputsAddExactlyTheirVariance(t *testing.T) {
	q := derived(t, []fit.Result{channel("a", 30, 0.5)}, "e=a.E0", "Z=0.71(2)", "sum=e-Z+0.10(3)", "none=sum+Z-sum-Z", "two=1.0(3)-1.0(3)")
	want := math.Sqrt(q[0].Error*q[0].Error + 0.02*0.02 + 0.03*0.03)
	near(t, "the error", q[2].Error, want, 1e-9)
	near(t, "the samples' spread", stat.StdDev(q[2].Samples.Values, nil), want, 1e-9)
	if z := q[2].Budget.Inputs[0]; z.Name != "Z" || z.Sign != -1 || math.Abs(z.Error-0.02) > 1e-12 || q[3].Error > 1e-12 {
		t.Errorf("Z has the share %+v, and leaves %g where it cancels", z, q[3].Error)
	}
	near(t, "the error of two like inputs", q[4].Error, 0.3*math.Sqrt2, 1e-9)
}

func TestWhatOnlyTheFitCanTellIsSaid(t *testing.T) {
	a, poor := channel("a", 200, 0.5, 0.9, 1.4), channel("poor", 200, 0.6)
	a.States[1].Resolved, a.States[2].Spare, poor.Status = false, true, fit.StatusPoorFit
	results := []fit.Result{a, poor, {Name: "lost", Status: fit.StatusFailed}}
	for want, cases := range map[Status]map[string]string{
		Doubtful: {"a.A1": "unresolved", "a.E2": "spare", "poor.E0": "poor-fit", "log(a.E0-0.49)": "not finite on"},
		Failed:   {"a.E3": "does not exist", "lost.A0": "status failed", "1/(a.E0-0.5)": "central values", "sqrt(1e-8-(a.E0-0.5)^2)": "of 200 resamples"},
	} {
		for text, words := range cases {
			for _, q := range derived(t, results, "x="+text, "y=2*x") {
				says(t, q.Status, q.Warnings, want, words)
			}
		}
	}
}

func TestPlaceholdersServeACampaignFromFewColumns(t *testing.T) {
	results := []fit.Result{channel("ps_1", 10, 0.5, 1), channel("vec_1", 10, 0.6), channel("vec_3", 10, 0.7), channel("ps_2", 10, 0.8), channel("vec_2", 10, 1.1)}
	formulas := []string{"s_{q}=vec_{q}.E0-ps_{q}.E0", "r_{q}=s_{q}/{q}"}
	var got []string
	for _, q := range derived(t, results, formulas...) {
		got = append(got, fmt.Sprintf("%s %.2f", q.Name, q.Value))
	}
	if want := []string{"s_1 0.10", "s_2 0.30", "r_1 0.10", "r_2 0.15"}; !slices.Equal(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}
	p, err := NewPlan(Request{Formulas: formulas}, []Channel{Describe(&results[0]), Describe(&results[1]), Describe(&results[2])}, Options{})
	if err != nil || len(p.columns[0]) != 1 || p.Needs(2) {
		t.Errorf("the plan keeps more than it needs (%v)", err)
	}
}

func TestDispersions(t *testing.T) {
	var results []fit.Result
	for n2 := range 5 {
		p2 := math.Pow(2*math.Pi/32, 2) * float64(n2)
		results = append(results, channel(fmt.Sprint("pi_p", n2), 500, math.Sqrt(0.09+0.25*p2)), channel(fmt.Sprint("bent_p", n2), 500, math.Sqrt(0.16+p2+5*p2*p2)))
	}
	twin := results[0] // It makes the covariance singular.
	twin.Name = "pi_p00"
	all, err := Evaluate(Request{Dispersions: []string{"{h}_p{n2}"}, Extent: 32}, append(results, twin, fit.Result{Name: "bent_p9"}), Options{})
	if err != nil || len(all.Dispersions) != 2 {
		t.Fatalf("got %+v (%v)", all, err)
	}
	pi, bent := all.Dispersions[0], all.Dispersions[1]
	near(t, "the mass", pi.Mass.Value, 0.3, 1e-9)
	near(t, "c²", pi.C2.Value, 0.25, 1e-9)
	near(t, "the anisotropy", pi.Anisotropy.Value, 2, 1e-9)
	if pi.Pattern != "pi_p{n2}" || pi.Status != OK || pi.Dof != 4 || pi.Chi2 > 1e-9 || pi.C2.Error == 0 || pi.C2.Error > 0.015 {
		t.Errorf("got %s, %s, χ² = %g/%d and c² ± %g", pi.Pattern, pi.Status, pi.Chi2, pi.Dof, pi.C2.Error)
	}
	says(t, bent.Status, bent.Warnings, Doubtful, "fits poorly")
	says(t, bent.Status, bent.Warnings, Doubtful, "n2 = 9 is left out")
}

func TestAPoleAmongTheRowsIsDoubted(t *testing.T) {
	q := derived(t, []fit.Result{channel("a", 1000, 0.5)}, fmt.Sprintf("x=1/(a.E0-%g)", 0.5-spread/2))[0]
	if q.Status != Doubtful || !strings.Contains(strings.Join(q.Warnings, ""), "near a pole") {
		t.Errorf("got %g ± %g with %q", q.Value, q.Error, q.Warnings)
	}
}
