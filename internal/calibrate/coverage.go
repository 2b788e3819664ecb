package calibrate

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
)

// Coverage holds shares of replicas, in percent.
type Coverage struct {
	Ground, Excited LevelCoverage
	FalseLight      float64
	NotOK           float64
	// Chi2Dof is the mean over the replicas.
	Chi2Dof float64
}

// LevelCoverage says how often one energy's error covers the truth. A replica that lacks the state
// counts as beyond 3σ.
type LevelCoverage struct {
	Within1, Beyond3 float64
	// Widening is the median of error over stat_error.
	Widening float64
}

// Cover sums up the trials of one family.
func Cover(trials []Trial) Coverage {
	c := Coverage{Ground: coverLevel(trials, 0), Excited: coverLevel(trials, 1)}
	n := float64(len(trials))
	for _, t := range trials {
		if t.HasFalseLightState() {
			c.FalseLight += 100 / n
		}
		if t.Result.Status != fit.StatusOK {
			c.NotOK += 100 / n
		}
		c.Chi2Dof += t.Result.Chi2 / float64(max(t.Result.Dof, 1)) / n
	}
	return c
}

func coverLevel(trials []Trial, level int) LevelCoverage {
	var within, beyond float64
	var widenings []float64
	for _, t := range trials {
		state, truth, found := t.Level(level)
		miss := math.Abs(state.Energy - truth)
		if !found || miss > 3*state.Error {
			beyond++
		} else if miss <= state.Error {
			within++
		}
		if found {
			widenings = append(widenings, state.Error/state.StatError)
		}
	}
	c := LevelCoverage{Within1: 100 * within / float64(len(trials)), Beyond3: 100 * beyond / float64(len(trials))}
	if slices.Sort(widenings); len(widenings) > 0 {
		c.Widening = widenings[len(widenings)/2]
	}
	return c
}

// Failures names each of the targets that the coverage misses.
func (c Coverage) Failures() []string {
	var failures []string
	for _, target := range []struct {
		what             string
		value, low, high float64
	}{
		{"E0 within 1σ, %", c.Ground.Within1, 62, 85},
		{"E0 beyond 3σ, %", c.Ground.Beyond3, 0, 1.5},
		{"E0 error/stat_error", c.Ground.Widening, 0, 2},
		{"E1 within 1σ, %", c.Excited.Within1, 60, 100},
		{"E1 beyond 3σ, %", c.Excited.Beyond3, 0, 3},
		{"E1 error/stat_error", c.Excited.Widening, 0, 4},
		{"false light states, %", c.FalseLight, 0, 0.5},
	} {
		if target.value < target.low || target.value > target.high+1e-9 {
			failures = append(failures, fmt.Sprintf("%s is %.3g, outside %g to %g", target.what, target.value, target.low, target.high))
		}
	}
	return failures
}
