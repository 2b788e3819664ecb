package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/gevp"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/internal/repro"
)

// levelFit is the result of one projected correlator, whose term m is that of its state m.
type levelFit struct {
	Result
	vector gevp.Level
	// own is the state that is the level. The others are its correlator's excited states, or a
	// remnant of lower levels.
	own int
	// fitError is the level's error without its mixingError.
	fitError, mixingError float64
}

// ownShare is the part of a projected correlator at td that its level makes up at least. A remnant of a
// lower level is far smaller wherever the GEVP works at all. It is set by judgement.
const ownShare = 0.1

// newLevelFit finds the level among the states, and widens its error by what other vectors would give.
func newLevelFit(result Result, vector gevp.Level, td int) *levelFit {
	f := &levelFit{Result: result, vector: vector}
	terms := f.Correlators[0].Terms
	f.own = f.lightestClear(td, func(m int) (float64, float64) {
		if f.States[m].Backward {
			return 0, 0
		}
		return f.States[m].Energy, terms[m].Amplitude
	})
	state, term := &f.States[f.own], &terms[f.own]
	energy, amplitude := spread.Column{Centre: new(state.Energy)}, spread.Column{Centre: new(term.Amplitude)}
	var shifts []float64
	for k, energies := range f.Samples.Energies {
		if slices.Contains(f.Samples.Failed, k) {
			continue
		}
		// A row may hold a remnant that the typical one lacks, or the reverse.
		amplitudes := f.Samples.Amplitudes[k]
		if m := f.lightestClear(td, func(m int) (float64, float64) {
			if f.States[m].Oscillating != state.Oscillating || f.States[m].Backward {
				return 0, 0
			}
			return energies[m], amplitudes[m]
		}); m != f.own {
			energies[m], energies[f.own], amplitudes[m], amplitudes[f.own] = energies[f.own], energies[m], amplitudes[f.own], amplitudes[m]
			energy.Centre, amplitude.Centre = nil, nil
		}
		shift := float64(vector.Shifts[k/2%len(vector.Shifts)] * float64(1-2*(k%2)))
		f.shift(k, shift, td)
		energy.Samples, amplitude.Samples = append(energy.Samples, energies[f.own]), append(amplitude.Samples, amplitudes[f.own])
		shifts = append(shifts, shift)
	}
	e, a := energy.Estimate(), amplitude.Estimate()
	for k := 0; f.Samples.Statistical != nil && k < len(f.Samples.Energies); k++ {
		f.Samples.Statistical.Energies[k][f.own] += e.Value - state.Energy
		f.Samples.Statistical.Amplitudes[k][f.own] += a.Value - term.Amplitude
	}
	state.Energy, state.Error, state.Interval = e.Value, e.Error, [2]float64{max(e.Interval[0], 0), e.Interval[1]}
	state.StatError, state.Spare = min(state.StatError, e.Error), false
	term.Amplitude, term.Error, term.Spare = a.Value, a.Error, false
	f.mixingError = spread.Deviation(shifts)
	f.fitError = math.Sqrt(max(float64(e.Error*e.Error)-float64(f.mixingError*f.mixingError), 0))
	return f
}

// shift moves the level in one row, and keeps its term at td.
func (f *levelFit) shift(row int, by float64, td int) {
	f.Samples.Energies[row][f.own] += by
	f.Samples.Amplitudes[row][f.own] *= repro.Exp(by * float64(td))
}

// lightestClear returns the lightest state that has its share at td, or else the largest there.
func (f *levelFit) lightestClear(td int, term func(state int) (energy, amplitude float64)) (best int) {
	largest := -1.0
	for m := range f.States {
		energy, amplitude := term(m)
		share := math.Abs(amplitude) * repro.Exp(-energy*float64(td)) / f.vector.Value
		if share >= ownShare {
			return m
		}
		if share > largest {
			best, largest = m, share
		}
	}
	return best
}

func (f *levelFit) level() *State { return &f.States[f.own] }

// resolved asks the level's own fit, and that its mixing does not blend it with its nearest neighbour.
// Nothing holds the levels that the operators miss apart from the top one, so that must be sharper.
func (f *levelFit) resolved(gap float64, top bool) bool {
	s, limit := f.level(), loosest
	if top {
		limit = loosestOnTop
	}
	return (s.Resolved || f.own > 0) && f.Status == StatusOK && s.Error < limit*s.Energy && f.mixingError < max(f.fitError, loosestInGap*gap)
}

// overlap is the level's with one operator. It gets its error from its rows.
func (f *levelFit) overlap(operator, state int) Term {
	o, own := f.vector.Overlaps[operator], f.Correlators[0].Terms[f.own]
	return Term{State: state, Amplitude: o.Value * math.Sqrt(math.Abs(own.Amplitude)), Phase: o.Phase}
}
