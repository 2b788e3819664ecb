// Package snr says whether a correlator has a signal, and where it ends. The fit and `evofit inspect`
// share this one rule.
package snr

import (
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// Both constants are set by judgement.
const (
	// faintPull is the pull below which a slice counts as noise. A higher one ends the signal while
	// slices still help a fit, and a lower one lets noise prolong it.
	faintPull = 2
	// QuietSlices in a row may lie within the signal. Fewer would end an oscillating or
	// sign-changing correlator at a zero, and more would bridge to a chance excess.
	QuietSlices = 3
	// A slope needs slopePull within nearSlices, which bridge the zero of an oscillation. Noise passes
	// beside one contact term in a hundred, and a fainter slice gives an energy no better than 40%.
	slopePull, nearSlices = 3, 2
)

// falseAlarms is the share of pure noise that may pass for a signal, by convention. A lower one
// would turn away more faint signals.
const falseAlarms = 1e-3

// leastFreedom bounds Student's degrees of freedom, by judgement. With two or three bins the exact
// limit would deny the clearest signal.
const leastFreedom = 4

// Pulls is a correlator's |mean|/error, slice by slice.
type Pulls struct {
	// Values begins with the slice that is farthest from the source.
	Values []float64
	// Bins is the number of samples behind each error. Exact marks errors that were given instead.
	Bins  int
	Exact bool
}

// BeyondChance is what noise alone reaches on some slice in a share falseAlarms of correlators.
func (p Pulls) BeyondChance() float64 {
	tail := falseAlarms / 2 / float64(max(len(p.Values), 1))
	if p.Exact {
		return repro.NormalBeyond(tail)
	}
	return repro.Student(max(p.Bins-1, leastFreedom)).Beyond(tail)
}

// HasSignal asks for one slice that noise cannot explain, and for a second near it to give a slope.
// A contact term has none.
func (p Pulls) HasSignal() bool {
	certain := p.BeyondChance()
	for i, pull := range p.Values {
		for j := max(i-nearSlices, 0); pull > certain && j <= min(i+nearSlices, len(p.Values)-1); j++ {
			if j != i && p.Values[j] > slopePull {
				return true
			}
		}
	}
	return false
}

// End returns the position in Values of the last slice before the signal sinks into the noise for
// good. It follows the signal outwards from the farthest slice that noise cannot explain.
func (p Pulls) End() int {
	certain := p.BeyondChance()
	end := slices.IndexFunc(p.Values, func(pull float64) bool { return pull > certain })
	if end < 0 {
		end = len(p.Values) - 1
	}
	for i := end; i >= 0 && end-i <= QuietSlices; i-- {
		if p.Values[i] > faintPull {
			end = i
		}
	}
	return end
}
