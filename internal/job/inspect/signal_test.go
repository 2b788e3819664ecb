package inspect

import (
	"testing"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/snr"
	"github.com/evofit/evofit/internal/synth"
)

func TestTheSignalEndsWhereTheFitSeesItEnd(t *testing.T) {
	for seed := range uint64(10) {
		set, err := synth.Generate("rho", synth.Options{Seed: seed, Period: 96})
		if err != nil {
			t.Fatal(err)
		}
		setup, err := fit.Survey(fit.Channel{Correlators: set.Correlators, Settings: fit.Settings{Bin: 1}})
		if err != nil {
			t.Fatal(err)
		}
		if end, tmax := *Describe(set.Correlators[0], 0, "").SignalEnd, setup.Readings[0].TMax; end+snr.QuietSlices != tmax {
			t.Errorf("seed %d: the signal ends at %d, but the fit at %d", seed, end, tmax)
		}
	}
}
