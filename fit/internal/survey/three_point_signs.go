package survey

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
)

// This file recognises three-point functions that were given as two-point functions. Its constants
// are set by judgement: laxer ones find more of them, and suspect more two-point functions.

const threePointAdvice = "name the sink time and the two-point functions, as in --three-point '3ptT{T}' --source NAME --sink NAME"

// warnOfThreePoint gives each suspect one reason. Those that grow are left to readElements.
// It takes the user's own settings, since the survey explains a flat line by a constant.
func (s *surveyor) warnOfThreePoint(asked spec.Settings) {
	if asked.ThreePoint != "" || asked.Matrix != "" {
		return
	}
	const (
		flat     = "is nearly flat in t"
		broken   = "breaks off after some time"
		mirrored = "mirrors about its own middle, beside a longer correlator"
		uneven   = "is one of several short lines of different lengths"
	)
	var suspects []string
	var first string
	lines := s.linesOfSeveralLengths()
	for _, d := range s.drafts {
		e, reason := d.Whole.Element, ""
		switch sizes := sizesOf(e); {
		case sizes.isFlat() && !asked.Constant && asked.Thermal == nil:
			reason = flat
		case sizes.breaksOff():
			reason = broken
		case d.Reading.Symmetry.Sign != 0 && d.Reading.Symmetry.Period == e.LastT() && s.longestBeside(e) > e.LastT()+1:
			reason = mirrored
		case slices.Contains(lines, e.Name):
			reason = uneven
		default:
			continue
		}
		if suspects = append(suspects, e.Name); first == "" {
			first = e.Name + " " + reason
		}
	}
	if len(suspects) > 0 {
		s.Warn("fitted as two-point functions, but like three-point functions: %s (%s). If they are, %s", notes.Names(suspects), first, threePointAdvice)
	}
}

// longestBeside is the last time of any correlator on the same configurations.
func (s *surveyor) longestBeside(e series.Element) (last int) {
	for _, other := range s.elements {
		if other.LastT() > last && series.SameConfigurations(e.Correlator, other.Correlator) {
			last = other.LastT()
		}
	}
	return last
}

// linesOfSeveralLengths names the correlators that end at different times before another one does.
// Two-point functions may be cut so too, so two lengths must be very short or stand in the names.
func (s *surveyor) linesOfSeveralLengths() (names []string) {
	ends, telling := map[int]bool{}, true
	for _, e := range s.elements {
		longest, named := s.longestBeside(e), holdsNumber(e.Name, e.LastT())
		folded := e.LastT() == (longest+1)/2 || e.Times == (longest+1)/2
		if e.LastT() >= longest-1 || folded && !named || e.Mirror().Period == e.Times {
			continue
		}
		names, ends[e.LastT()] = append(names, e.Name), true
		telling = telling && (named || 2*e.LastT() < longest)
	}
	if len(ends) > 2 || len(ends) == 2 && telling {
		return names
	}
	return nil
}

func holdsNumber(name string, number int) bool {
	return slices.ContainsFunc(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsDigit(r) }), func(digits string) bool {
		n, err := strconv.Atoi(digits)
		return err == nil && n == number
	})
}

// sizes bounds a correlator's magnitude on each slice after t=0, where contact terms are.
type sizes struct{ low, high []float64 }

func sizesOf(e series.Element) (s sizes) {
	const margin = 3 // errors
	mean, stdErr := e.MeanAndError()
	for i := max(1-e.FirstT, 0); i < len(mean); i++ {
		s.low, s.high = append(s.low, max(math.Abs(mean[i])-float64(margin*stdErr[i]), 0)), append(s.high, math.Abs(mean[i])+float64(margin*stdErr[i]))
	}
	return s
}

// isFlat reports a correlator that keeps its size to the middle and the end. A cosh does so only if
// its energy times its period is under 2.
func (s sizes) isFlat() bool {
	const shortest, middleKeeps, endKeeps = 4, 0.65, 0.8
	n := len(s.low)
	if n < shortest {
		return false
	}
	// The larger of two neighbours bridges the zeros of an oscillating correlator.
	start := max(s.high[0], s.high[1])
	return max(s.low[n/2-1], s.low[n/2]) > middleKeeps*start && max(s.low[n-2], s.low[n-1]) > endKeeps*start
}

// breaksOff reports a correlator that at some time falls, and stays, far below what its steepest fall
// until then would leave of it. A sum of decays falls ever more slowly, or dips for a slice where it
// crosses zero. Slices are compared with those of their own parity, in case states oscillate.
func (s sizes) breaksOff() bool {
	const earliest, stays, left = 3, 4, 0.35
	steepest := 1.0
	for last := 2; last+stays < len(s.low); last++ {
		if steepest = min(steepest, s.low[last]/s.high[last-2]); !(steepest > 0) {
			return false
		}
		below := last >= earliest
		for k := 1; k <= stays && below; k++ {
			steps := (k + 1) / 2
			below = s.high[last+k] < left*s.low[last+k-2*steps]*repro.Pow(steepest, float64(steps))
		}
		if below {
			return true
		}
	}
	return false
}
