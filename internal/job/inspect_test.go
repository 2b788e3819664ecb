package job

import (
	"fmt"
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

func TestManyChannelsAreSummedUp(t *testing.T) {
	var names []string
	for i := range 60 {
		names = append(names, fmt.Sprint("c", i))
	}
	inFolder(t, map[string]string{"data.txt": correlators(20, 1, names...)})
	var text strings.Builder
	if err := must(must(New(Request{Paths: []string{"data.txt"}, Each: true})).Inspect(2, func(string) {})).Print(&text); err != nil {
		t.Fatal(err)
	}
	expectMatch(t, text.String(), `^60 channels with 60 correlators\n.*\n  60 +20 +0..15 +cosh, T=16 .*\n(.*\n){1,8}$`)
}
