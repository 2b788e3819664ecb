package evofit_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit"
	"github.com/evofit/evofit/fit"
)

func TestRealMatrixAndBaryonAgreeWithTheirReferences(t *testing.T) {
	folder := os.Getenv("EVOFIT_REFERENCE_DATA")
	if folder == "" {
		t.Skip("EVOFIT_REFERENCE_DATA is not set")
	}
	const pipi = "lgt4hep_pipi_matrix/48Ijks.npy --axes i,j,cfg,t --matrix 48Ijks.{i}.{j} --operators 0,1,2,3,4"
	pipiLevels := [][2]float64{{0.30448, 0.00066}, {0.38854, 0.00090}, {0.4560, 0.0019}, {0.4966, 0.0045}, {0.5509, 0.0075}}
	for command, levels := range map[string][][2]float64{
		pipi: pipiLevels, pipi + " --gevp": pipiLevels,
		// The partner's is its backward effective mass, 9 slices from the end.
		"hal_baryons/baryons_jackknife.npz --select proton --model baryon": {{0.4092, 0.0011}, {0.565, 0.008}},
	} {
		args := strings.Fields(command + " --resampled jackknife")
		args[0] = filepath.Join(folder, "correlators", args[0])
		channels, err := evofit.Read(args...)
		if err != nil {
			t.Fatal(err)
		}
		result, err := evofit.Fit(channels[0])
		states := slices.DeleteFunc(result.States, func(s fit.State) bool { return s.Spare })
		if err != nil || result.Status != fit.StatusOK || len(states) < len(levels) {
			t.Fatalf("%s: got %s with %+v (%v)", command, result.Status, states, err)
		}
		for n, want := range levels {
			// With five levels, 2σ would fail by chance on a machine that rounds otherwise.
			if got := states[n]; math.Abs(got.Energy-want[0]) > 2.5*math.Hypot(got.Error, want[1]) || got.Error > 4*want[1] {
				t.Errorf("%s: state %d is %+v; want %v", command, n, got, want)
			}
		}
	}
}
