package gevp

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
)

// Early times leave heavier states in the vectors, and late ones noise. This file weighs the two.

// steps are the distances of td from t0 that are tried. Even ones cancel the sign of an oscillation.
var steps = [...]int{2, 4, 8, 16}

// mostStarts bounds the values of t0 that are tried, and so the cost on a long lattice.
const mostStarts = 24

// Spectrum holds the energies that the eigenvalues give at one pair of times.
type Spectrum struct {
	T0       int       `json:"t0"`
	TD       int       `json:"td"`
	Energies []float64 `json:"energies"`
	Errors   []float64 `json:"errors"`
}

// trial is a pair of times in brief.
type trial struct {
	Spectrum
	mixing []float64
	// checked says that there are later times to compare with.
	checked bool
}

// CheckTimes says why the user's times cannot serve, if they cannot.
func CheckTimes(a *series.Assembly, settings spec.Settings) error {
	if settings.T0 == nil && settings.TD == nil {
		return nil
	}
	first, last := a.Elements[0].FirstT, a.Elements[0].LastT()
	if symmetry := commonSymmetry(a); symmetry.Sign != 0 {
		last = min(last, symmetry.Period/2)
	}
	if t0 := settings.T0; t0 != nil && (*t0 < first || *t0 >= last) {
		return fmt.Errorf("t0 is %d, but the matrix has t=%d..%d once folded; give a time before the last of those, or leave out --t0", *t0, first, last)
	}
	if td := settings.TD; td != nil && (*td <= first || *td > last) {
		return fmt.Errorf("td is %d, but the matrix has t=%d..%d once folded; give a time after the first of those, or leave out --td", *td, first, last)
	}
	return nil
}

// scan solves the GEVP at each of the times that ends gives for a t0, for as long as it keeps half
// of its levels.
func (m *matrix) scan(starts []int, ends func(t0 int) []int) (trials []trial) {
	most, misses := 0, 0
	for _, t0 := range starts {
		tds := slices.DeleteFunc(ends(t0), func(td int) bool { return td <= t0 || !m.has(td) })
		if len(tds) == 0 {
			continue
		}
		misses++
		for b, k := m.basisAt(t0), 0; b != nil && k < len(tds); k++ {
			s := b.solve(tds[k])
			if s == nil || 2*len(s.levels) < most {
				break
			}
			trials, most, misses = append(trials, s.trial()), max(most, len(s.levels)), 0
		}
		if misses > 1 && most > 0 { // One miss may be a slice on which an oscillation is negative.
			break
		}
	}
	return trials
}

func (s *solution) trial() trial {
	t, d := trial{Spectrum: Spectrum{T0: s.t0, TD: s.td}, checked: s.has(s.td + driftLag)}, s.doubt(quickDraws)
	for k, n := range s.levels {
		noise := rms(quickDraws, func(row int) float64 { return d.resampled[row].values[k] })
		t.Energies, t.mixing = append(t.Energies, s.energies[n]), append(t.mixing, d.mixing(k))
		t.Errors = append(t.Errors, s.energyOf(s.values[n]/(1+noise/s.values[n]))-s.energies[n])
	}
	return t
}

// starts lists the values of t0 to try.
func (m *matrix) starts(allowed func(t int) bool) (starts []int) {
	stride := 1 + m.duration/mostStarts&^1 // It is odd, so that both parities are tried.
	for t := m.parts[0].FirstT; t <= m.duration; t++ {
		if allowed(t) && m.has(t) && (starts == nil || t >= starts[len(starts)-1]+stride) {
			starts = append(starts, t)
		}
	}
	return starts
}

// trials tries the times that the user leaves open.
func (m *matrix) trials(settings spec.Settings, allowed func(t int) bool) []trial {
	starts := m.starts(allowed)
	if t0 := settings.T0; t0 != nil {
		starts = slices.DeleteFunc([]int{*t0}, func(t int) bool { return !m.has(t) })
	}
	return m.scan(starts, func(t0 int) (tds []int) {
		if settings.TD != nil {
			return []int{*settings.TD}
		}
		for _, step := range steps {
			if allowed(t0 + step) {
				tds = append(tds, t0+step)
			}
		}
		if tds == nil && settings.T0 != nil {
			return []int{t0 + min(steps[0], m.parts[0].LastT()-t0)}
		}
		return tds
	})
}

// fitOverFloor is a level's error from its fit, which allows for excited states, over the least noise
// that any times give its eigenvalue. It is typical of ladders.
const fitOverFloor = 3

// best has the least product of the levels' errors. A lost level counts as wholly unknown, and as if
// it made all others thrice as uncertain: users chose an operator for it.
func best(trials []trial) trial {
	if slices.ContainsFunc(trials, func(t trial) bool { return t.checked }) {
		trials = slices.DeleteFunc(slices.Clone(trials), func(t trial) bool { return !t.checked })
	}
	var floors, energies []float64
	for _, t := range trials {
		for k, noise := range t.Errors {
			if k == len(floors) {
				floors, energies = append(floors, noise), append(energies, t.Energies[k])
			}
			floors[k] = min(floors[k], noise)
		}
	}
	chosen, least := trials[0], math.Inf(1)
	for _, t := range trials {
		cost := 0.0
		for k, floor := range floors {
			if k < len(t.mixing) {
				cost += repro.Log(repro.Hypot(fitOverFloor*floor, t.mixing[k]))
			} else {
				cost += repro.Log(energies[k]) + float64(repro.Log(3)*float64(len(floors)))
			}
		}
		if cost < least {
			chosen, least = t, cost
		}
	}
	return chosen
}
