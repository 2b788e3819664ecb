package calibrate

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/synth"
)

// Ladder is a number of operators, and the route by which they are fitted.
type Ladder struct {
	Size int
	GEVP bool
}

// Ladders are those on which every level's error must hold.
var Ladders = []Ladder{{8, false}, {8, true}, {16, true}, {32, true}}

// LadderCoverage holds shares, in percent, of all true levels that have an operator.
type LadderCoverage struct {
	Levels int
	// A level that is not found is beyond 3σ.
	Found, Resolved, Within1, Beyond3 float64
	// These compare the overlaps' moduli.
	OverlapsWithin1, OverlapsBeyond3 float64
}

// CoverLadders sums up some trials of a matrix.
func CoverLadders(trials []Trial) LadderCoverage {
	var pulls, overlaps []float64
	var states []fit.State
	for _, t := range trials {
		// The elements are an upper triangle, row by row.
		size := int(math.Sqrt(float64(2 * len(t.Truth.Correlators))))
		for n, truth := range t.Truth.States[:size] {
			if n >= len(t.Result.States) || t.Result.States[n].Spare {
				pulls, states = append(pulls, math.Inf(1)), append(states, fit.State{})
				continue
			}
			state := t.Result.States[n]
			pulls, states = append(pulls, math.Abs(state.Energy-truth.Energy)/state.Error), append(states, state)
			for i, operator := range t.Result.Operators {
				z, diagonal := operator.Terms[n], t.Truth.Correlators[i*size-i*(i-1)/2]
				overlaps = append(overlaps, math.Abs(math.Abs(z.Amplitude)-math.Sqrt(diagonal.Amplitudes[n]))/z.Error)
			}
		}
	}
	within1, beyond3 := func(pull float64) bool { return pull <= 1 }, func(pull float64) bool { return pull > 3 }
	return LadderCoverage{
		Levels: len(pulls), Found: percent(states, func(s fit.State) bool { return s.Energy > 0 }),
		Resolved: percent(states, func(s fit.State) bool { return s.Resolved }),
		Within1:  percent(pulls, within1), Beyond3: percent(pulls, beyond3),
		OverlapsWithin1: percent(overlaps, within1), OverlapsBeyond3: percent(overlaps, beyond3),
	}
}

// Failures names each target that the coverage misses.
func (c LadderCoverage) Failures() []string {
	return missed([]target{
		{"levels found, %", c.Found, 100, 100},
		{"levels within 1σ, %", c.Within1, 60, 90},
		{"levels beyond 3σ, %", c.Beyond3, 0, 2},
	})
}

// Partners returns trials of a baryon as if its backward states were all that it had.
func Partners(trials []Trial) (partners []Trial) {
	for _, t := range trials {
		t.Result.States = slices.DeleteFunc(slices.Clone(t.Result.States), func(s fit.State) bool { return !s.Backward })
		t.Truth.States = slices.DeleteFunc(slices.Clone(t.Truth.States), func(s synth.State) bool { return !s.Backward })
		partners = append(partners, t)
	}
	return partners
}
