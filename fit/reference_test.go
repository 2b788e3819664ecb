package fit_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/format"
)

// level is a published or independently fitted energy, among those of its parity.
type level struct {
	oscillating   bool
	number        int
	energy, error float64
}

func TestRealDataAgreeWithTheirReferences(t *testing.T) {
	folder := os.Getenv("EVOFIT_REFERENCE_DATA")
	if folder == "" {
		t.Skip("EVOFIT_REFERENCE_DATA is not set")
	}
	for _, test := range []struct {
		file, only string
		firstT     *int
		settings   fit.Settings
		model      string
		levels     []level
		// groundError bounds the ground state's error, unless it is zero.
		groundError [2]float64
		warning     string
	}{
		{
			file: "hpqcd_etas/etas.data", model: "cosh", groundError: [2]float64{0.00008, 0.0003},
			levels: []level{{false, 0, 0.41620, 0.00012}, {false, 1, 0.99, 0.16}},
		},
		{file: "hpqcd_etas_Ds/etas_Ds.txt", only: "Ds", model: "cosh", levels: []level{{false, 0, 1.20165, 0.00016}, {true, 0, 1.469, 0.012}}},
		{file: "hadron_pscor/pion.txt", model: "cosh", levels: []level{{false, 0, 0.1377, 0.0013}}},
		{file: "hadron_pscor/derived_sinh.txt", model: "sinh", levels: []level{{false, 0, 0.137, 0.006}}},
		{file: "hpqcd_etab_matrix/etab_1s0.txt", only: "1s0.gd", firstT: new(1), model: "exp", levels: []level{{false, 0, 0.25616, 0.00028}}},
		{
			file: "hpqcd_etab_matrix/etab_1s0.txt", firstT: new(1), settings: fit.Settings{Matrix: "1s0.{i}{j}"}, model: "exp",
			levels: []level{{false, 0, 0.25616, 0.00028}, {false, 1, 0.787, 0.011}, {false, 2, 1.126, 0.034}},
		},
		{file: "pyerrors_jpsi_matrix/jpsi.txt", settings: fit.Settings{Matrix: "V.{i}{j}"}, model: "cosh", levels: []level{{false, 0, 1.0209, 0.0026}}},
		{
			file: "hpqcd_etab_matrix/etab_1s0.txt", firstT: new(1), settings: fit.Settings{Matrix: "1s0.{i}{j}", GEVP: true}, model: "exp",
			levels: []level{{false, 0, 0.25616, 0.00028}, {false, 1, 0.787, 0.011}, {false, 2, 1.126, 0.034}},
		},
		{
			file: "pyerrors_jpsi_matrix/jpsi.txt", settings: fit.Settings{Matrix: "V.{i}{j}", GEVP: true}, model: "cosh",
			levels: []level{{false, 0, 1.0209, 0.0026}},
		},
		{
			file: "stump_close_levels/correlator_matrix.hdf5", model: "exp",
			settings: fit.Settings{Shape: fit.Shape{TMax: new(24)}, Matrix: "Correlator Matrix.{i}.{j}", GEVP: true},
			levels:   []level{{false, 0, 2.15246, 0.00089}, {false, 1, 2.17874, 0.00092}, {false, 2, 2.18834, 0.00089}},
		},
		{file: "pyerrors_6cfg/corr.txt", model: "cosh", levels: []level{{false, 0, 0.22331, 0.00066}}, warning: "only 6 bins"},
		{
			file: "hadron_samplecf/pion.txt", settings: fit.Settings{Shape: fit.Shape{Period: 48}}, model: "cosh",
			levels: []level{{false, 0, 0.1446, 0.0004}}, groundError: [2]float64{0.0003, 0.0012},
		},
		{file: "hadron_samplecf/pion.txt", model: "cosh", levels: []level{{false, 0, 0.1446, 0.0004}}, warning: "--period 48"},
		{
			file: "hadron_matrix/matrix.txt", settings: fit.Settings{Shape: fit.Shape{Period: 48}, Matrix: "c.{i}{j}"}, model: "cosh",
			levels: []level{{false, 0, 0.334, 0.035}},
		},
		{
			file: "stump_close_levels/correlator_matrix.hdf5", model: "exp",
			settings: fit.Settings{Shape: fit.Shape{TMax: new(24)}, Matrix: "Correlator Matrix.{i}.{j}"},
			levels:   []level{{false, 0, 2.15246, 0.00089}, {false, 1, 2.17874, 0.00092}, {false, 2, 2.18834, 0.00089}},
		},
		{file: "tmlqcd_unthermalised/onlinemeas.txt", only: "PA", model: "sinh", warning: "drift"},
	} {
		t.Run(filepath.Dir(test.file)+" "+test.only, func(t *testing.T) {
			correlators, err := format.Read([]string{filepath.Join(folder, "correlators", test.file)},
				format.Options{FirstT: test.firstT, Select: func(name string) bool { return test.only == "" || name == test.only }})
			if err != nil {
				t.Fatal(err)
			}
			test.settings.Bootstrap = fit.DefaultBootstrap
			result := fitted(t, test.settings, correlators...)
			if result.Status != fit.StatusOK || result.Correlators[0].Model != test.model {
				t.Fatalf("got %s with %+v and %q; want %s", result.Status, result.States, result.Warnings, test.model)
			}
			for _, want := range test.levels {
				alike := slices.DeleteFunc(slices.Clone(result.States), func(s fit.State) bool { return s.Oscillating != want.oscillating })
				if len(alike) <= want.number || math.Abs(alike[want.number].Energy-want.energy) > 2*math.Hypot(alike[want.number].Error, want.error) {
					t.Errorf("got %+v; want %+v", alike, want)
				}
			}
			if got, limits := result.States[0].Error, test.groundError; limits[1] > 0 && (got < limits[0] || got > limits[1]) {
				t.Errorf("the ground state's error is %g; want it within %v", got, limits)
			}
			if test.warning != "" {
				wantMention(t, result.Warnings, test.warning)
			}
		})
	}
}
