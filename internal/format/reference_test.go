package format

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit/sample"
)

func referencePaths(t *testing.T, pattern string) []string {
	t.Helper()
	folder := os.Getenv("EVOFIT_REFERENCE_DATA")
	if folder == "" {
		t.Skip("EVOFIT_REFERENCE_DATA is not set")
	}
	paths, _ := filepath.Glob(filepath.Join(folder, pattern))
	if len(paths) == 0 {
		t.Fatalf("no reference file matches %s", pattern)
	}
	return paths
}

func readReference(t *testing.T, pattern string) []sample.Correlator {
	t.Helper()
	sets, err := Group(referencePaths(t, "correlators/"+pattern), Options{})
	if err != nil || len(sets) != 1 {
		t.Fatalf("%s makes the data sets %v, %v", pattern, sets, err)
	}
	o := readPaths(sets[0].Paths, Options{})
	if o.err != nil || o.warnings != "" {
		t.Fatal(o.err, o.warnings)
	}
	return o.found
}

func TestReferenceShapes(t *testing.T) {
	for pattern, want := range map[string][3]int{
		"hadron_matrix/matrix.txt":       {4, 541, 25},
		"hadron_pscor/pion.txt":          {1, 316, 48},
		"hadron_pscor/derived_sinh.txt":  {1, 316, 48},
		"hadron_samplecf/pion.txt":       {1, 1018, 25},
		"hpqcd_etab_matrix/etab_1s0.txt": {16, 113, 23},
		"hpqcd_etas/etas.data":           {1, 225, 64},
		"pyerrors_jpsi_matrix/jpsi.txt":  {16, 25, 64},
		"pyerrors_jpsi_matrix/*.json.gz": {16, 25, 64},
		"stump_close_levels/*.hdf5":      {9, 1612, 33},
	} {
		found := readReference(t, pattern)
		if got := [3]int{len(found), found[0].Configs(), found[0].Times}; got != want {
			t.Errorf("%s has %v correlators, configurations and times; want %v", pattern, got, want)
		}
	}
}

func TestReferenceOriginalsMatchTheirTextCopies(t *testing.T) {
	for original, text := range map[string]string{
		"hpqcd_etas_Ds/etas-Ds.h5":           "hpqcd_etas_Ds/etas_Ds.txt",
		"pyerrors_6cfg/*.json.gz":            "pyerrors_6cfg/corr.txt",
		"tmlqcd_unthermalised/onlinemeas.0*": "tmlqcd_unthermalised/onlinemeas.txt",
	} {
		same := func(a, b sample.Correlator) bool {
			return (a.Name == b.Name || b.Name == "corr") && a.Times == b.Times &&
				slices.EqualFunc(a.Values, b.Values, func(x, y float64) bool { return math.Abs(x-y) <= 1e-14*math.Abs(y) })
		}
		if !slices.EqualFunc(readReference(t, original), readReference(t, text), same) {
			t.Errorf("%s differs from %s", original, text)
		}
	}
	if period := readReference(t, "tmlqcd_unthermalised/onlinemeas.0*")[0].Period; period != 48 {
		t.Errorf("CMI's period is %d, want 48", period)
	}
}

// The text is the average of three polarisations, so one of them agrees with it only within errors.
func TestReferenceMatrixAgreesWithItsAverage(t *testing.T) {
	average := readReference(t, "pyerrors_jpsi_matrix/jpsi.txt")
	for i, c := range readReference(t, "pyerrors_jpsi_matrix/*.json.gz") {
		mean, stdErr := c.MeanAndError()
		want, _ := average[i].MeanAndError()
		for time := range mean {
			if math.Abs(mean[time]-want[time]) > 4*stdErr[time] {
				t.Errorf("%s at t=%d is %g ± %g, but %s is %g", c.Name, time, mean[time], stdErr[time], average[i].Name, want[time])
			}
		}
	}
}

func TestReferenceTablesLoad(t *testing.T) {
	for _, path := range referencePaths(t, "spectra/*/*.txt") {
		if table, err := ReadTable(path, Options{}); err != nil || len(table.Rows) < 10 {
			t.Errorf("%s: %d rows, %v", path, len(table.Rows), err)
		}
	}
}

func TestReferenceMatrixIsSymmetric(t *testing.T) {
	got := readReference(t, "stump_close_levels/*.hdf5")
	if got[1].Name != "Correlator Matrix.0.1" || !slices.Equal(got[1].Values, got[3].Values) || slices.Equal(got[1].Values, got[2].Values) {
		t.Errorf("%q must equal element 1.0, and differ from 0.2", got[1].Name)
	}
}

func TestReferenceMatrixWithItsOperatorsFirst(t *testing.T) {
	paths := referencePaths(t, "correlators/lgt4hep_pipi_matrix/*.npy")
	stated, found := readPaths(paths, Options{Axes: "i,j,cfg,t"}), readPaths(paths, Options{})
	if stated.err != nil || len(stated.found) != 36 || stated.found[7].Name != "48Ijks.1.1" || stated.found[7].Configs() != 27 || stated.found[7].Times != 96 {
		t.Fatalf("read %d correlators, %v", len(stated.found), stated.err)
	}
	found.expect(t, describe(stated.found), "--axes i,j,cfg,t")
}
