package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// This file chooses between cosh, sinh and plain exponentials.

const (
	// boundaryEvidence is the fall in score that overturns the usual choice.
	boundaryEvidence = 8
	// misfit is the score for each slice above which a tail is not described.
	misfit = 6
	// witnesses bounds the number of correlators that are fitted to guess a period.
	witnesses = 4
)

// chooseSymmetries uses mirror images where the data hold them. Data that are already folded hold
// none, so there the shape of the last slices decides.
func (s *surveyor) chooseSymmetries() []sample.Symmetry {
	symmetries := make([]sample.Symmetry, len(s.elements))
	var open []int
	for i, e := range s.elements {
		symmetries[i] = e.mirror()
		if seen := e.Symmetry(e.period()); e.shape.Model != auto && seen.Sign != 0 && seen.Sign != e.shape.sign() {
			s.warn("%s looks like a %s of period %d but is fitted as %s; leave out --model",
				e.Name, reading{Symmetry: seen}.model(), seen.Period, e.shape.Model)
		}
		if shift := e.shiftOf(symmetries[i]); shift != "" && !slices.Contains(s.Warnings, shift) {
			s.Warnings = append(s.Warnings, shift)
		}
		if symmetries[i].Sign == 0 && e.shape.Model != modelExp {
			open = append(open, i)
		}
	}
	guessed := s.guessPeriod(symmetries, open)
	for _, i := range open {
		e := s.elements[i]
		switch period := cmp.Or(e.period(), guessed); {
		case period == 0:
		case 4*e.LastT() > 3*period && e.shape.Model == auto:
			symmetries[i] = sample.Symmetry{} // Its far half is there, and is no mirror image.
		default:
			symmetries[i], _, _ = s.bestTail(e, period)
		}
	}
	return symmetries
}

// guessPeriod finds the period of the correlators that lack one, or returns 0 if they seem to be
// plain exponentials.
func (s *surveyor) guessPeriod(symmetries []sample.Symmetry, open []int) int {
	open = slices.DeleteFunc(slices.Clone(open), func(i int) bool { return s.elements[i].period() > 0 || s.turnsUp(s.elements[i]) })
	if len(open) == 0 {
		return 0
	}
	first := s.elements[open[0]]
	for i, known := range symmetries {
		if known.Sign != 0 && s.elements[i].LastT() == first.LastT() && s.elements[i].period() == 0 {
			return known.Period // A noisy correlator may hide the symmetry that its fellows show.
		}
	}
	open = slices.DeleteFunc(open, func(i int) bool { return s.elements[i].LastT() != first.LastT() })
	folded := 2 * first.LastT()
	best, bestGain := s.likeliestPeriod(open[:min(len(open), witnesses)], folded)
	if bestGain < boundaryEvidence && first.shape.Model == auto {
		return 0
	}
	if best <= folded+2 {
		s.warn("the data look already folded, but the period is not given; %d is assumed. Confirm it with --period %[1]d", best)
	} else {
		s.warn("the data bend like part of a periodic correlator, but the period is not given; %d is a guess, and the errors do not allow for it. Give --period", best)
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
			_, gain, described := s.bestTail(s.elements[i], period)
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
func (e element) shiftOf(symmetry sample.Symmetry) string {
	period := e.period()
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
func (s *surveyor) turnsUp(e element) bool {
	whole := newProfile(e, sample.Symmetry{}, s.Binning.Bin).within(0, e.LastT())
	return e.shape.Model == auto && whole.hasSignal() && whole.lastForward() < whole.times[0]
}

// bestTail returns the symmetry of that period which fits the last slices best, and by how much
// its score beats a plain exponential's. It is cosh unless the data or the settings say otherwise.
func (s *surveyor) bestTail(e element, period int) (best sample.Symmetry, gain float64, described bool) {
	best = sample.Symmetry{Period: period, Sign: cmp.Or(e.shape.sign(), 1)}
	tail, telling := s.lastSlices(e, period)
	if !telling {
		return best, 0, true
	}
	plain, score := s.tailScore(tail, sample.Symmetry{}), s.tailScore(tail, best)
	if e.shape.Model == auto {
		sinh := sample.Symmetry{Period: period, Sign: -1}
		if other := s.tailScore(tail, sinh); other < score-boundaryEvidence/2 {
			best, score = sinh, other
		}
		if plain < score-boundaryEvidence {
			best = sample.Symmetry{}
		}
	}
	return best, plain - score, score < misfit*float64(len(tail.times))
}

// lastSlices returns the end of the signal before the middle of the lattice. It is telling if a
// signal from the far end would stand above the noise there, since only then do the models differ.
func (s *surveyor) lastSlices(e element, period int) (tail profile, telling bool) {
	const shortest = 7
	whole := newProfile(e, sample.Symmetry{}, s.Binning.Bin).within(0, min(period/2, e.LastT()))
	if !whole.hasSignal() {
		return tail, false
	}
	end := whole.countFrom(whole.lastSignal()) - 1
	first := min(end+max(shortest, len(whole.times)/3), len(whole.times)-1)
	early, late := whole.times[first], whole.times[end]
	energy := math.Log(whole.size(early)/math.Abs(whole.mean[end])) / float64(max(late-early, 1))
	return whole.within(early, whole.times[max(end-quietSlices, 0)]), whole.pull(end)*math.Exp(-energy*float64(period-2*late)) > 0.5
}

func (s *surveyor) tailScore(tail profile, symmetry sample.Symmetry) float64 {
	r := reading{Symmetry: symmetry, Negative: tail.isNegative(), TMax: tail.times[0]}
	p := s.problemOf([]*series{newSeries(tail, r)}, nil, Settings{Constant: s.settings.Constant})
	setup := p.setup
	setup.Class.Oscillating = s.settings.Oscillating != off
	// Scores are compared by their differences, which a hopeless one would swallow.
	return math.Min(p.with(setup).NewSolver().climb(nil).Score, 1e12)
}
