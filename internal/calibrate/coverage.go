package calibrate

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
)

// Coverage holds shares of replicas, in percent.
type Coverage struct {
	// Ground counts every replica, and one that lacks the state is beyond 3σ. Excited counts those
	// that call the first excited state resolved, since users publish no other.
	Ground, Excited LevelCoverage
	FalseLight      float64
	NotOK           float64
}

// LevelCoverage says how often one energy's error covers the truth.
type LevelCoverage struct {
	Resolved, Within1, Beyond3 float64
	MedianError                float64
	// Wide is the share of errors above three times their median.
	Wide float64
}

// Cover sums up some trials.
func Cover(trials []Trial) Coverage {
	c := Coverage{Ground: coverLevel(trials, 0), Excited: coverLevel(trials, 1)}
	c.FalseLight = percent(trials, Trial.HasFalseLightState)
	c.NotOK = percent(trials, func(t Trial) bool { return t.Result.Status != fit.StatusOK })
	return c
}

func coverLevel(trials []Trial, level int) LevelCoverage {
	var pulls, errs []float64
	var c LevelCoverage
	for _, t := range trials {
		state, truth, found := t.Level(level)
		if state.Resolved {
			c.Resolved += 100 / float64(len(trials))
		}
		switch {
		case state.Resolved || found && level == 0:
			pulls, errs = append(pulls, math.Abs(state.Energy-truth)/state.Error), append(errs, state.Error)
		case level == 0:
			pulls = append(pulls, math.Inf(1))
		}
	}
	c.Within1 = percent(pulls, func(pull float64) bool { return pull <= 1 })
	c.Beyond3 = percent(pulls, func(pull float64) bool { return pull > 3 })
	if slices.Sort(errs); len(errs) > 0 {
		c.MedianError = errs[len(errs)/2]
	}
	c.Wide = percent(errs, func(err float64) bool { return err > 3*c.MedianError })
	return c
}

func percent[T any](all []T, holds func(T) bool) float64 {
	count := 0
	for _, one := range all {
		if holds(one) {
			count++
		}
	}
	return 100 * float64(count) / float64(max(len(all), 1))
}
