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

func (s *solution) spectrum() Spectrum {
	spectrum := Spectrum{T0: s.t0, TD: s.td, Errors: s.errors}
	for k := range s.levels {
		spectrum.Energies = append(spectrum.Energies, s.energy(k))
	}
	return spectrum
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
func (m *matrix) scan(starts []int, ends func(t0 int) []int) (trials []*solution) {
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
			trials, most, misses = append(trials, s), max(most, len(s.levels)), 0
		}
		if misses > 1 && most > 0 { // One miss may be a slice on which an oscillation is negative.
			break
		}
	}
	return trials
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
func (m *matrix) trials(settings spec.Settings, allowed func(t int) bool) []*solution {
	starts := m.starts(allowed)
	for _, t0 := range starts[:min(2, len(starts))] { // An oscillation is negative on one of the two.
		if b := m.basisAt(t0); b != nil {
			count, _ := b.vectors.rows.Dims()
			m.first, m.directions = starts[0], max(m.directions, count/m.copies)
		}
	}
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
func best(trials []*solution) *solution {
	unchecked := func(s *solution) bool { return !s.has(s.td + driftLag) }
	if checked := slices.DeleteFunc(slices.Clone(trials), unchecked); len(checked) > 0 {
		trials = checked
	}
	var floors, energies []float64
	for _, s := range trials {
		for k, noise := range s.errors {
			if k == len(floors) {
				floors, energies = append(floors, noise), append(energies, s.energy(k))
			}
			floors[k] = min(floors[k], noise)
		}
	}
	cost := func(s *solution, mixing func(level int) float64) (sum float64) {
		for k, floor := range floors {
			if k < len(s.levels) {
				sum += repro.Log(repro.Hypot(fitOverFloor*floor, mixing(k)))
			} else {
				sum += repro.Log(energies[k]) + float64(repro.Log(3)*float64(len(floors)))
			}
		}
		return sum
	}
	chosen, least := trials[0], math.Inf(1)
	for _, s := range trials {
		if cost(s, func(int) float64 { return 0 }) >= least {
			continue // The mixing is dear to measure, and can only add to that.
		}
		if own := cost(s, s.doubt(quickDraws).mixing); own < least {
			chosen, least = s, own
		}
	}
	return chosen
}
