package job

import (
	"slices"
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
