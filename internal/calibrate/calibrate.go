// Package calibrate measures whether errors are honest, by fitting many replicas of data whose
// spectrum is known.
package calibrate

import (
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/island"
)

// Trial is the fit of one replica.
type Trial struct {
	Seed   uint64
	Truth  synth.Truth
	Result fit.Result
}

// Run fits replicas of a family on all cores. They take the seeds from options.Seed on.
func Run(family string, options synth.Options, replicas int, settings fit.Settings) ([]Trial, error) {
	trials := make([]Trial, replicas)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range trials {
		group.Go(func() error {
			own := options
			own.Seed += uint64(k)
			set, err := synth.Generate(family, own)
			if err != nil {
				return err
			}
			ch := fit.Channel{Name: family, Correlators: set.Correlators, Settings: WithModel(settings, set.Truth)}
			result, err := island.Fit(ch, island.Config{}, own.Seed)
			if err != nil {
				return fmt.Errorf("%s, seed %d: %w", family, own.Seed, err)
			}
			result.Samples, result.Forms, result.Search = fit.Samples{}, nil, fit.SearchSummary{}
			trials[k] = Trial{Seed: own.Seed, Truth: set.Truth, Result: result}
			return nil
		})
	}
	return trials, group.Wait()
}

// WithModel adds to some settings what a user would know of the data.
func WithModel(settings fit.Settings, truth synth.Truth) fit.Settings {
	if settings.Matrix = truth.Matrix; truth.Baryon {
		settings.Model = spec.ModelBaryon
	}
	if truth.Thermal != 0 {
		settings.Thermal = &truth.Thermal
	}
	if p := truth.ThreePoint; p != nil {
		settings.ThreePoint, settings.Source, settings.Sink = p.Pattern, p.Source, p.Sink
	}
	return settings
}

// Level returns the fitted and the true n-th state that does not oscillate, and runs the way that the
// true ground state does.
func (t Trial) Level(n int) (state fit.State, truth float64, found bool) {
	backward := t.Truth.States[0].Backward
	fitted := slices.DeleteFunc(slices.Clone(t.Result.States), func(s fit.State) bool { return s.Oscillating || s.Backward != backward })
	known := slices.DeleteFunc(slices.Clone(t.Truth.States), func(s synth.State) bool { return s.Oscillating || s.Backward != backward })
	if n >= len(fitted) || n >= len(known) {
		return state, 0, false
	}
	return fitted[n], known[n].Energy, true
}

// HasFalseLightState reports whether a state lies below the one that is nearest the true ground state.
func (t Trial) HasFalseLightState() bool {
	ground, states := t.Truth.States[0], t.Result.States
	for _, other := range states[min(1, len(states)):] {
		closer := math.Abs(other.Energy-ground.Energy) < math.Abs(states[0].Energy-ground.Energy)
		if other.Oscillating == ground.Oscillating && other.Backward == ground.Backward && (closer || states[0].Oscillating != ground.Oscillating) {
			return true
		}
	}
	return false
}
