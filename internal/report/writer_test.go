package report

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npz"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
)

// twoStates is a small result whose only correlator has the channel's name.
func twoStates(name string) *Fit {
	points := []fit.Point{{T: 3, Value: 0.43, Error: 0.01, Fit: 0.425}, {T: 4, Value: 0.42, Error: 0.01, Fit: 0.42}}
	return &Fit{Result: fit.Result{
		Name: name, Status: fit.StatusOK, Chi2: 21.6, Dof: 24, PValue: 0.6, Notes: []string{"the data are symmetric"},
		States: []fit.State{
			{Energy: 0.41623, Error: 0.00012, Resolved: true},
			{Energy: 1.02, Error: 0.16, Oscillating: true},
		},
		Correlators: []fit.CorrelatorFit{{
			Name: name, Model: "cosh", Period: 64, TMin: 3, TMax: 32, Points: points, EffectiveMass: points,
			Terms: []fit.Term{{State: 1, Amplitude: -4.77e-20, Error: 1e-21}},
		}},
		Samples: fit.Samples{
			Energies:   [][]float64{{0.4161, 1}, {0.41623, 1.02}, {0.4163, 1.1}},
			Amplitudes: [][]float64{{-4e-20}, {-4.77e-20}, {-5e-20}},
			Chi2Dof:    []float64{1.5, 0.9, 2},
			Failed:     []int{1},
		},
	}}
}

// written passes channels to a Writer, the last first, and returns what it printed.
func written(t testing.TB, options Options, channels ...*Fit) (stdout, stderr string) {
	t.Helper()
	var out, errOut strings.Builder
	options.Stdout, options.Stderr = &out, &errOut
	w := NewWriter(options, 7, Provenance{Channels: list.Map(channels, func(f *Fit) Source { return Source{Name: f.Name} })})
	for i, channel := range slices.Backward(channels) {
		must(t, w.Add(i, channel))
	}
	must(t, w.Finish(map[string]int{"nodes": 1}))
	return out.String(), errOut.String()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contentOf(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(data)
}

func TestTableIsInJobOrderWithWarningsApart(t *testing.T) {
	failed := &Fit{Result: fit.Result{Name: "rho", Status: fit.StatusFailed, Warnings: []string{"no luck"}}}
	stdout, stderr := written(t, Options{Scale: &notation.Scale{MeV: 2000}}, twoStates("pion"), failed)
	const want = `pion: ok, χ²/dof = 21.6/24 = 0.90, p = 0.6

  state  energy       MeV
  E0     0.41623(12)  832.46(24)
  Eo0    1.02(16)     2040(320)   oscillating, unresolved

  correlator  model      range  A0  Ao0
  pion        cosh T=64  3..32  -   -4.77(10)e-20

  note: the data are symmetric

rho: failed
`
	if stdout != want {
		t.Errorf("the table is\n%s\nwant\n%s", stdout, want)
	}
	if stderr != "warning: rho: no luck\n" {
		t.Errorf("standard error is %q", stderr)
	}
}

func TestJSONIsTheSameWithOrWithoutAFolder(t *testing.T) {
	dir := t.TempDir()
	alone, _ := written(t, Options{JSON: true}, twoStates("a"), twoStates("b"))
	kept, _ := written(t, Options{JSON: true, Dir: dir}, twoStates("a"), twoStates("b"))
	if !json.Valid([]byte(alone)) || kept != alone || contentOf(t, dir, ResultFile) != alone {
		t.Errorf("the three documents differ, or are not JSON:\n%s", alone)
	}
}

func TestNoListIsNull(t *testing.T) {
	hollow := &Fit{Result: fit.Result{
		Correlators: make([]fit.CorrelatorFit, 1), Operators: make([]fit.OperatorFit, 1), Forms: make([]fit.WeighedForm, 1),
		Search: fit.SearchSummary{History: make([]fit.Milestone, 1)},
	}}
	for _, f := range []*Fit{{}, hollow} {
		if text, err := json.Marshal(f); err != nil || bytes.Contains(text, []byte("null")) {
			t.Errorf("got %s, %v", text, err)
		}
	}
}

func TestSamplesAreStoredAtOnceAndDropped(t *testing.T) {
	dir, channel := t.TempDir(), twoStates("a/b")
	w := NewWriter(Options{Dir: dir}, 1, Provenance{Channels: []Source{{Name: "first"}, {Name: "a/b"}}})
	must(t, w.Add(1, channel))
	if channel.Samples.Energies != nil {
		t.Error("the samples are still in memory")
	}
	if counts := channel.Distributions.Energies[0].Counts; !slices.Equal(counts, []int{1, 1}) {
		t.Errorf("the histogram is %v; want the two good resamples alone", counts)
	}
	archive, err := npz.Open(filepath.Join(dir, "samples", "a_b.npz"))
	must(t, err)
	defer archive.Close()
	var energies mat.Dense
	var failed []bool
	must(t, archive.Read("energies.npy", &energies))
	must(t, archive.Read("failed.npy", &failed))
	if want := twoStates("").Samples.Energies; !mat.Equal(&energies, mat.NewDense(len(want), len(want[0]), slices.Concat(want...))) || !slices.Equal(failed, []bool{false, true, false}) {
		t.Errorf("read back %v with the failed rows %v", mat.Formatted(&energies), failed)
	}
	if err := w.Finish(nil); err == nil || !strings.Contains(err.Error(), `"first"`) {
		t.Errorf("finishing without a channel gave %v", err)
	}
}

func TestNamesStayText(t *testing.T) {
	const markup, formula, tex, escape = "<script>alert(1)</script>", "=1+1", `[\input{x}_%π`, "\x1b[2J"
	dir := t.TempDir()
	stdout, _ := written(t, Options{Dir: dir, Plots: []string{"svg"}}, list.Map([]string{markup, formula, tex, escape}, twoStates)...)
	for _, c := range []struct{ file, want, never string }{
		{"report.html", "&lt;script&gt;alert(1)&lt;/script&gt;", "<script>alert"},
		{"plots/spectrum.svg", "&lt;script&gt;alert(1)", "<script>"},
		{"plots/spectrum.svg", `\x1b[2J`, escape},
		{"amplitudes.csv", "\n'=1+1,'=1+1,1,Eo0,-4.77e-20,1e-21\n", ",=1+1"},
		{"states.csv", "\n'=1+1,ok,0,E0,0.41623,0.00012,0,false,true\n", "\n=1+1"},
		{"states.tex", `\textless{}script\textgreater{}alert(1)`, "<"},
		{"amplitudes.tex", `{[}\textbackslash{}input\{x\}\_\%$\pi$ & $E^{\mathrm{o}}_{0}$ & $-4.77(10)\times 10^{-20}$`, `\input`},
	} {
		if text := contentOf(t, dir, c.file); !strings.Contains(text, c.want) || strings.Contains(text, c.never) {
			t.Errorf("%s should hold %q and not %q", c.file, c.want, c.never)
		}
	}
	if strings.Contains(stdout, escape) || !strings.Contains(stdout, `\x1b[2J: ok`) {
		t.Errorf("the terminal got %q", stdout)
	}
}

func TestPlotsOfAnEarlierRunAreNamed(t *testing.T) {
	dir := t.TempDir()
	if _, stderr := written(t, Options{Dir: dir, Plots: []string{"svg"}}, twoStates("a")); stderr != "" {
		t.Errorf("a first run warned: %s", stderr)
	}
	if _, stderr := written(t, Options{Dir: dir}, twoStates("a")); !strings.Contains(stderr, "from an earlier run") {
		t.Errorf("standard error is %q", stderr)
	}
}

func TestSkippedSlicesHaveNoResidual(t *testing.T) {
	f := twoStates("a")
	f.Correlators[0].Points[0].Skipped = true
	layers := f.charts().CorrelatorFigures()[2].Layers
	if times := layers[len(layers)-1].X; !slices.Equal(times, []float64{4}) {
		t.Errorf("there are residuals at %v, want only t=4", times)
	}
}

func TestUnboundedAmplitudeOfAnUnresolvedStateIsUnknown(t *testing.T) {
	f := twoStates("a")
	for _, c := range []struct {
		errors [2]float64
		want   string
	}{{[2]float64{0.01, 2e5}, "0.500(10) unknown"}, {[2]float64{2, 0.2}, "0.5(2.0) 0.01(20)"}} {
		cells := f.termCells([]fit.Term{{State: 0, Amplitude: 0.5, Error: c.errors[0]}, {State: 1, Amplitude: 0.01, Error: c.errors[1]}})
		if got := cells[0].Text + " " + cells[1].Text; got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestClearStaysInsideItsFolder(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "out")
	written(t, Options{Dir: dir}, twoStates("a"))
	must(t, os.WriteFile(filepath.Join(parent, "mine"), []byte("kept"), 0o644))
	must(t, os.WriteFile(filepath.Join(dir, ".evofit-files"), []byte(contentOf(t, dir, ".evofit-files")+"../mine\ngone\n"), 0o644))
	must(t, folder.Clear(dir))
	if left, _ := os.ReadDir(dir); len(left) > 0 || contentOf(t, parent, "mine") != "kept" {
		t.Errorf("the folder still holds %v", left)
	}
}
