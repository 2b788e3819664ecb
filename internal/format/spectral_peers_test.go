package format

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/spectral"
)

func TestOtherProgramsTextIsRead(t *testing.T) {
	type list = []float64
	points := list{0.5, 1.5, 2.5}
	plain := spectral.Data{Points: points, Values: list{9, 8, 7}, Errors: list{1, 1, 2}}
	alone := spectral.Data{Points: points, Values: plain.Values}
	both := spectral.Data{Points: points, Values: list{9, 8, 7, -6, -5, -4}, Errors: list{1, 1, 2, 0.5, 0.5, 0.5}}
	const rows = "0.5 9 1\n1.5 8 1\n2.5 7 2\n"
	for name, c := range map[string]struct {
		content string
		axis    Axis
		column  string
		want    Function
	}{
		"ALF": {content: "3 100 4.0 1 P\n" + rows, want: Function{Name: "f", Data: plain, Beta: 4, Statistic: Fermion}},
		"ALF with a covariance": {content: "3 100 4.0 1 T0\n" + rows + "1\n0.5\n0\n0.5\n1\n0\n0\n0\n4\n", want: Function{
			Name: "f", Data: spectral.Data{Points: points, Values: plain.Values, Errors: plain.Errors, Covariance: list{1, 0.5, 0, 0.5, 1, 0, 0, 0, 4}},
		}},
		"SAC": {content: "4.0 3.0 1000.0 2\n0.5 4.5 1 1\n1.5 4 0.25 3\n2.5 3.5 1 2\n1\n0\n1\n0\n2\n0\n0\n-1\n3\n1\n0\n0\n", want: Function{
			Name: "f", Beta: 4, Moments: []spectral.Moment{{Value: 2, Error: 0.5}},
			Data: spectral.Data{Points: points, Values: plain.Values, Covariance: list{16, 0, 0, 0, 4, 0, 0, 0, 36}},
		}},
		"iQIST times": {content: "1 1 0.5 1 1\n1 2 1.5 1 1\n1 3 2.5 1 1\n\n\n2 1 0.5 9 1\n2 2 1.5 8 1\n2 3 2.5 7 2\n", want: Function{Name: "f.2", Data: plain}},
		"iQIST frequencies": {
			content: "1 0.5 9 -6 1 0.5\n1 1.5 8 -5 1 0.5\n1 2.5 7 -4 2 0.5\n", axis: FermionicFrequency, want: Function{Name: "f.1", Data: both},
		},
		"complex": {
			content: " (0.5+0j)  (9-6j) (1+0.5j)\n (1.5+0j)  (8-5j) (1+0.5j)\n (2.5+0j)  (7-4j) (2+0.5j)\n", axis: FermionicFrequency, want: Function{Name: "f", Data: both},
		},
		"a tail below its errors": {content: "0.5 -9 2\n1.5 -1 2\n2.5 -0.5 2\n", axis: FermionicFrequency, want: Function{
			Name: "f", Data: spectral.Data{Points: points, Values: list{-9, -1, -0.5}, Errors: list{2, 2, 2}},
		}},
		"beside the exact values": {content: "0.5 9 9.1\n1.5 8 7.9\n2.5 7 7\n", want: Function{Name: "f", Data: alone}},
		"a chosen column":         {content: "0.5 1 9 1\n1.5 1 8 1\n2.5 1 7 2\n", column: "3", want: Function{Name: "f", Data: plain}},
	} {
		got, err := functionsWith(c.content, c.axis, Options{Column: c.column})
		if err != nil || len(got) == 0 || !reflect.DeepEqual(got[len(got)-1], c.want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestOtherProgramsFilesThatAreCutShortAreRefused(t *testing.T) {
	for want, content := range map[string]string{
		"ALF's g_dat of 5 times": "5 100 4.0 1 P\n0.5 9 1\n1.5 8 1\n2.5 7 2\n",
		"have 2 lines, not 12":   "4.0 3.0 1000.0 2\n0.5 4.5 1 1\n1.5 4 0.25 3\n2.5 3.5 1 2\n1\n0\n",
	} {
		if _, err := functionsIn(content, ImaginaryTime, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAVectorLosesItsNegativeFrequencies(t *testing.T) {
	got, err := functionsIn("(7+4j)\n(8+5j)\n(9+6j)\n(9-6j)\n(8-5j)\n(7-4j)\n", FermionicFrequency, "")
	if err != nil || got[0].Skipped != 3 || !reflect.DeepEqual(got[0].Slices.Values, []float64{9, 8, 7}) || !reflect.DeepEqual(got[0].Imaginary, []float64{-6, -5, -4}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func functionsAt(path string, axis Axis, opts Options) ([]Function, error) {
	opts.Function = true
	sets, err := Group([]string{path}, opts)
	if err != nil {
		return nil, err
	}
	return ReadFunctions(sets[0], axis, opts)
}

func TestSACBinsTakeTheTimesBesideThem(t *testing.T) {
	folder := t.TempDir()
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("cor.dat", strings.Repeat("1\n0.9\n0.8\n0.7\n", 4))
	if _, err := functionsAt(filepath.Join(folder, "cor.dat"), ImaginaryTime, Options{}); err == nil || !strings.Contains(err.Error(), "tgrid.dat") {
		t.Errorf("without times the error is %v", err)
	}
	write("tgrid.dat", "0\n0.1\n0.4\n")
	got, err := functionsAt(filepath.Join(folder, "cor.dat"), ImaginaryTime, Options{})
	if err != nil || !reflect.DeepEqual(got[0].Data.Points, []float64{0, 0.1, 0.4}) || len(got[0].Data.Bins) != 12 || got[0].Data.Bins[3] != 0.9 {
		t.Errorf("got %+v, %v", got, err)
	}
}
