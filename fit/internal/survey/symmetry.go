package survey

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/snr"
)

// This file chooses between cosh, sinh and plain exponentials.

// Lower thresholds see a boundary in noisier data, and more often invent one. All are set by judgement.
const (
	// boundaryEvidence is the fall in score that overturns the usual choice. Half of it serves to
	// prefer sinh to cosh, or a longer period to that of folded data.
	boundaryEvidence = 8
	// misfit is the score for each slice above which a tail is not described.
	misfit = 6
	// witnesses bounds the number of correlators that are fitted to guess a period.
	witnesses = 4
	// A tail is the last 1/tailPart of the slices, and at least shortestTail. A longer one shows the
	// bend better, and holds more excited states.
	tailPart, shortestTail = 3, 7
	// tellingPull is the least signal from the far end, in errors, for which the tails are fitted.
	tellingPull = 0.5
	// farHalf is the share of the period beyond which data would show a mirror image if they had one.
	farHalf = 0.75
)

// chooseSymmetries uses mirror images where the data hold them. Data that are already folded hold
// none, so there the shape of the last slices decides.
func (s *surveyor) chooseSymmetries() []sample.Symmetry {
	symmetries := make([]sample.Symmetry, len(s.elements))
	s.tails = map[[2]int]*tail{}
	var open []int
	for i, e := range s.elements {
		symmetries[i] = e.Mirror()
		if seen := e.Symmetry(e.KnownPeriod()); e.Shape.Model != spec.Auto && e.Shape.Model != spec.ModelBaryon && seen.Sign != 0 && seen.Sign != e.AskedSign() {
			s.Warn("%s looks like a %s of period %d but is fitted as %s; leave out --model",
				e.Name, series.ModelName(seen), seen.Period, e.Shape.Model)
		}
		if shift := shiftOf(e, symmetries[i]); shift != "" && !slices.Contains(s.Warnings, shift) {
			s.Warnings = append(s.Warnings, shift)
		}
		if symmetries[i].Sign == 0 && !e.IsUnfolded() {
			open = append(open, i)
		}
	}
	guessed := s.guessPeriod(symmetries, open)
	for _, i := range open {
		e := s.elements[i]
		switch period := cmp.Or(e.KnownPeriod(), guessed); {
		case period == 0:
		case float64(e.LastT()) > farHalf*float64(period) && e.Shape.Model == spec.Auto:
			symmetries[i] = sample.Symmetry{} // Its far half is there, and is no mirror image.
		default:
			symmetries[i], _, _ = s.bestTail(i, period)
		}
	}
	return symmetries
}

// guessPeriod finds the period of the correlators that lack one, or returns 0 if they seem to be
// plain exponentials.
func (s *surveyor) guessPeriod(symmetries []sample.Symmetry, open []int) int {
	open = slices.DeleteFunc(slices.Clone(open), func(i int) bool { return s.elements[i].KnownPeriod() > 0 || s.turnsUp(s.elements[i]) })
	if len(open) == 0 {
		return 0
	}
	first := s.elements[open[0]]
	for i, known := range symmetries {
		if known.Sign != 0 && s.elements[i].LastT() == first.LastT() && s.elements[i].KnownPeriod() == 0 {
			return known.Period // A noisy correlator may hide the symmetry that its fellows show.
		}
	}
	open = slices.DeleteFunc(open, func(i int) bool { return s.elements[i].LastT() != first.LastT() })
	folded := 2 * first.LastT()
	best, bestGain := s.likeliestPeriod(open[:min(len(open), witnesses)], folded)
	needed := float64(boundaryEvidence)
	if best > folded+2 {
		needed = faintEvidence // A slight bend is as easily noise as a faint light state is.
	}
	if bestGain < needed && first.Shape.Model == spec.Auto {
		return 0
	}
	if best <= folded+2 {
		s.Warn("the data look already folded, but the period is not given; %d is assumed. Confirm it with --period %[1]d", best)
	} else {
		s.Warn("the data bend like part of a periodic correlator, but the period is not given; %d is a guess, and the errors do not allow for it. Give --period", best)
	}
	return best
}

// likeliestPeriod tries periods from that of folded data upwards, while the fits improve. A longer
// one means data that were cut short, and needs evidence.
func (s *surveyor) likeliestPeriod(elements []int, folded int) (best int, bestGain float64) {
	best, previous := folded, math.Inf(-1)
	for period := folded; period <= 2*folded; period += 2 {
		total, allDescribed := 0.0, true
		for _, i := range elements {
			_, gain, described := s.bestTail(i, period)
			total, allDescribed = total+gain, allDescribed && described
		}
		if total <= previous {
			break
		}
		if previous = total; period > folded {
			total -= boundaryEvidence / 2
		}
		// To be less wrong than an exponential is no evidence.
		if allDescribed && total > bestGain {
			best, bestGain = period, total
		}
	}
	return best, bestGain
}

// shiftOf words a warning if the middle of a symmetry is not where the times say it should be.
func shiftOf(e series.Element, symmetry sample.Symmetry) string {
	period := e.KnownPeriod()
	if period == 0 && e.Times%2 == 0 && (symmetry.Period == e.Times+2 && e.FirstT == 1 || symmetry.Period == e.Times-2 && e.FirstT == 0) {
		period = e.Times
	}
	if symmetry.Sign == 0 || period == 0 || period == symmetry.Period {
		return ""
	}
	return fmt.Sprintf("the data mirror about t=%g, not about half of %d, and are fitted so. If time is counted from another slice, amplitudes are off; correct --first-t or --period",
		float64(symmetry.Period)/2, period)
}

// turnsUp reports whether a correlator grows again at late times, which folded data never do.
func (s *surveyor) turnsUp(e series.Element) bool {
	whole := s.profile(e, sample.Symmetry{}).Within(0, e.LastT())
	return e.Shape.Model == spec.Auto && whole.HasSignal() && whole.LastForward() < whole.Sites[0].T
}

// bestTail returns the symmetry of that period which fits the last slices best, and by how much
// its score beats a plain exponential's. It is cosh unless the data or the settings say otherwise.
func (s *surveyor) bestTail(element, period int) (best sample.Symmetry, gain float64, described bool) {
	e := s.elements[element]
	best = sample.Symmetry{Period: period, Sign: cmp.Or(e.AskedSign(), 1)}
	tail := s.tailOf(element, min(period/2, e.LastT()))
	if tail == nil || !tail.tells(period) {
		return best, 0, true
	}
	plain, bent := tail.plainScore(), s.tailScore(tail.Profile, best)
	if e.Shape.Model == spec.Auto {
		sinh := sample.Symmetry{Period: period, Sign: -1}
		if other := s.tailScore(tail.Profile, sinh); other < bent-boundaryEvidence/2 {
			best, bent = sinh, other
		}
		if plain < bent-boundaryEvidence {
			best = sample.Symmetry{}
		}
	}
	return best, plain - bent, bent < misfit*float64(len(tail.Sites))
}

// tail is the end of a signal.
type tail struct {
	series.Profile
	// The signal ends at the time late, with that pull and effective energy.
	late         int
	pull, energy float64
	plainScore   func() float64
}

// tells reports whether a signal from the far end would stand above the noise, since only then do the
// models differ.
func (t *tail) tells(period int) bool {
	return t.pull*repro.Exp(-t.energy*float64(period-2*t.late)) > tellingPull
}

// tailOf returns an element's tail up to a time, or nil if it has no signal. Most periods ask for the same.
func (s *surveyor) tailOf(element, last int) *tail {
	key := [2]int{element, last}
	if known, ok := s.tails[key]; ok {
		return known
	}
	whole := s.profile(s.elements[element], sample.Symmetry{}).Within(0, last)
	if !whole.HasSignal() {
		return nil
	}
	end := whole.CountFrom(whole.LastSignal()) - 1
	first := min(end+max(shortestTail, len(whole.Sites)/tailPart), len(whole.Sites)-1)
	early, late := whole.Sites[first].T, whole.Sites[end].T
	t := &tail{
		Profile: whole.Within(early, whole.Sites[max(end-snr.QuietSlices, 0)].T), late: late, pull: whole.Pull(end),
		energy: repro.Log(whole.Size(early)/math.Abs(whole.Mean[end])) / float64(max(late-early, 1)),
	}
	t.plainScore = sync.OnceValue(func() float64 { return s.tailScore(t.Profile, sample.Symmetry{}) })
	s.tails[key] = t
	return t
}

func (s *surveyor) tailScore(tail series.Profile, symmetry sample.Symmetry) float64 {
	const worst = 1e12 // Scores are compared by their differences, which a hopeless one would swallow.
	kind, _ := s.kind.Alone([]model.Class{{}})
	p := s.trial(kind, series.Draft{Whole: tail, Reading: series.Reading{Symmetry: symmetry, Negative: tail.IsNegative(), TMax: tail.LastTime()}})
	choices := p.Choices
	choices.Class.Oscillating = s.settings.Oscillating != spec.Off
	return math.Min(ladder.New(p.With(choices)).Climb(nil).Score, worst)
}
