package job

import (
	"slices"
	"strings"
	"testing"
)

func TestInspectFindsSymmetrySignalAndMemory(t *testing.T) {
	inFolder(t, map[string]string{"data.txt": correlators(800, 1, "fast") + correlators(800, 8, "slow")})
	found := must(must(New(Request{Paths: []string{"data.txt"}})).Inspect(2, func(string) {})).Channels[0].Correlators
	fast, slow := found[0], found[1]
	// 1% noise on 800 configurations and two mirrored slices gives S/N = 4000.
	if fast.Symmetry != "cosh" || fast.Period != 16 || *fast.SignalEnd != 8 || fast.SignalToNoise < 3600 || fast.SignalToNoise > 4600 {
		t.Errorf("got %+v", fast)
	}
	if fast.TauInt > 0.8 || slow.TauInt < 2.5 || slow.TauInt > 7 || !slices.Contains(slow.Remarks, "autocorrelated") {
		t.Errorf("τ_int is %g and %g, want 0.5 and 4", fast.TauInt, slow.TauInt)
	}
}

func TestMatrixIsSuggestedByNames(t *testing.T) {
	for names, want := range map[string]string{
		"V.00 V.01 V.10 V.11":           "V.{i}{j}",
		"1s0.ll 1s0.lg 1s0.gg":          "1s0.{i}{j}",
		"m.0.0 m.0.1 m.1.0 m.1.1":       "m.{i}.{j}",
		"c_pt_pt c_pt_wall c_wall_wall": "c_{i}_{j}",
		"c00 c01 c02 c03":               "",
		"V.00 V.01 V.10 W.11":           "",
		"pion":                          "",
	} {
		if got := matrixPattern(strings.Fields(names)); got != want {
			t.Errorf("%s gave %q, want %q", names, got, want)
		}
	}
}
