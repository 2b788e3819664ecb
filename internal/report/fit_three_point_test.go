package report

import (
	"archive/zip"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit"
)

// transition has two hadrons whose states interleave, with a spare one among them.
func transition(sink, current string) *Fit {
	ratio := []fit.Point{{T: 0, Value: 9, Error: 1, Skipped: true}, {T: 3, Value: 0.76, Error: 0.01, Fit: 0.761}, {T: 4, Value: 0.77, Error: 0.01, Fit: 0.768}}
	return &Fit{Result: fit.Result{
		Name: "ff", Status: fit.StatusOK, Chi2: 20, Dof: 20, PValue: 0.5,
		States: []fit.State{
			{Energy: 0.4, Error: 0.01, Hadron: sink, Spectrum: 1, Resolved: true},
			{Energy: 1.1, Error: 0.5, Hadron: sink, Spectrum: 1, Spare: true},
			{Energy: 1.2, Error: 0.01, Hadron: "D", Resolved: true},
			{Energy: 1.4, Error: 0.02, Hadron: "D", Oscillating: true, Resolved: true},
			{Energy: 1.7, Error: 0.2, Hadron: "D"},
		},
		Correlators: []fit.CorrelatorFit{
			{Name: "D", Model: "exp", TMin: 2, TMax: 9, Terms: []fit.Term{{State: 2, Amplitude: 2, Error: 0.1}, {State: 3, Amplitude: 3, Error: 0.1}}},
			{Name: sink, Model: "exp", TMin: 2, TMax: 9, Terms: []fit.Term{{State: 0, Amplitude: 1, Error: 0.1}}},
		},
		MatrixElements: []fit.MatrixElement{
			{Current: current, SourceState: 2, Value: 0.767, Error: 0.001, AssumedError: 0.0005, Resolved: true},
			{Current: current, SourceState: 3, Value: -0.7, Error: 0.1, Resolved: true},
			{Current: current, SourceState: 4, Value: 0.1, Error: 0.9},
		},
		Currents: []fit.Current{{
			Name: current, Summation: []fit.SummedSlope{{LeastSinkTime: 2, Value: 0.7, Error: 0.1}},
			Lines: []fit.ThreePointLine{{Correlator: "T2", SinkTime: 2}, {Correlator: "T8", SinkTime: 8, TMin: 3, TMax: 4, Ratio: ratio}},
		}},
		Samples: fit.Samples{
			Energies:       [][]float64{{0.4, 1, 1.2, 1.4, 1.7}, {0.41, 1.2, 1.21, 1.42, 1.9}},
			MatrixElements: [][]float64{{0.766, -0.6, 1}, {0.768, -0.8, -1}},
			Chi2Dof:        []float64{2, 2},
		},
	}}
}

func TestMatrixElementsInTheTerminal(t *testing.T) {
	const want = `ff: ok, χ²/dof = 20.0/20 = 1.00, p = 0.5

  current  element  source  sink   value
  S        V00      D.E0    pi.E0  0.7670(10)
  S        Vo00     D.Eo0   pi.E0  -0.70(10)
  Unresolved elements of excited states are left out (1); --out and --json give them.
  Signs between different states are a convention: all overlaps are taken as positive.

  state  energy
  pi.E0  0.400(10)
  D.E0   1.200(10)
  D.Eo0  1.400(20)  oscillating
  D.E1   1.70(20)   unresolved

  correlator  model  range  A0        Ao0       A1
  D           exp    2..9   2.00(10)  3.00(10)  -
  pi          exp    2..9   1.00(10)  -         -

  current  correlator  T  range
  S        T2          2  -
  S        T8          8  3..4
`
	if got, _ := written(t, Options{}, transition("pi", "S")); got != want {
		t.Errorf("the table is\n%s\nwant\n%s", got, want)
	}
}

func TestMatrixElementsInFilesKeepNamesAsText(t *testing.T) {
	dir := t.TempDir()
	written(t, Options{Dir: dir, Plots: []string{"svg"}}, transition("$pi_<b>", "=<i>\x1b"))
	for _, test := range []struct{ file, want, unwanted string }{
		{"matrix_elements.csv", ",V10,4,0,D.E1,$pi_<b>.E0,0.1,0.9,0,false\n", ",=<i>"},
		{"matrix_elements.tex", `$V_{\mathrm{o}00}$ & $E^{\mathrm{o}}_{0}(\mbox{D})$ & $E_{0}(\mbox{\$pi\_\textless{}b\textgreater{}})$`, "<"},
		{"report.html", "V00 = 0.7670(10)", "<i>"},
		{"report.html", "sink E0", "_<b>"},
	} {
		if got := contentOf(t, dir, test.file); !strings.Contains(got, test.want) || strings.Contains(got, test.unwanted) {
			t.Errorf("%s should hold %q and not %q:\n%.2000s", test.file, test.want, test.unwanted, got)
		}
	}
	for _, plot := range []string{"ratio-*", "summation-*", "resamples-*V00*"} {
		found, _ := filepath.Glob(filepath.Join(dir, "plots", "ff", plot))
		if len(found) != 1 || strings.Contains(contentOf(t, found[0]), "\x1b") {
			t.Errorf("%s: found %v, and want one without control characters", plot, found)
		}
	}
	samples, err := zip.OpenReader(filepath.Join(dir, "samples", "ff.npz"))
	must(t, err)
	defer samples.Close()
	if !slices.ContainsFunc(samples.File, func(f *zip.File) bool { return f.Name == "matrix_elements.npy" }) {
		t.Error("the samples lack the matrix elements")
	}

	again := t.TempDir()
	document, err := Load(filepath.Join(dir, ResultFile))
	must(t, err)
	must(t, document.Render(again, nil))
	if contentOf(t, again, "report.html") != contentOf(t, dir, "report.html") {
		t.Error("the page differs when it is made again from the result")
	}
}

func TestATwoPointPageSaysNothingOfMatrixElements(t *testing.T) {
	dir := t.TempDir()
	written(t, Options{Dir: dir}, twoStates("pion"))
	if page := contentOf(t, dir, "report.html"); strings.Contains(page, "V00") || strings.Contains(page, "three-point") {
		t.Error("it does")
	}
}

func TestRatiosAreCentredAndScaledByWhatWasFitted(t *testing.T) {
	f := transition("pi", "S")
	f.Currents[0].Lines = f.Currents[0].Lines[1:]
	ratio := f.shown().charts().CurrentFigures()[0]
	if points := ratio.Layers[len(ratio.Layers)-1]; !slices.Equal(points.X, []float64{-1, 0}) || ratio.Y.Max > 0.8 || ratio.Y.Min > 0.75 {
		t.Errorf("the points lie at %v, on the axis %+v", points.X, ratio.Y)
	}
}

func TestAMatrixElementOfNoStateIsRefused(t *testing.T) {
	if err := new(Fit).UnmarshalJSON([]byte(`{"states": [{}], "matrix_elements": [{"sink_state": 1}]}`)); err == nil {
		t.Error("accepted")
	}
}
