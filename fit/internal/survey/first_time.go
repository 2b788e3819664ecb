package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/genome"
)

// description is a class and a start, with the ladder's fit.
type description struct {
	class model.Class
	start int
	form  genome.Organism
	// chance is the p-value of the fit, with the guard's charge counted as χ².
	chance float64
	// skipped is the number of possible starts before this one.
	skipped int
	sound   bool
}

// These choose the start. Stricter values start later, which widens the errors, and laxer ones keep
// slices that the model does not describe. All are set by judgement.
const (
	// A start is taken at once above the first p-value, and refused at once below the second.
	// Between them it is taken unless one of the next lookAhead starts has a score lower by the slack:
	// chance at late times lowers the p-value of every start alike, and is no reason to cut.
	convincing = 0.3
	untenable  = 1e-5
	lookAhead  = 5
	slack      = 6
	// farWorse is the excess in score at which still later starts are not worth fitting.
	farWorse = 3 * slack
	// plausible is the p-value that keeps the simplest class when the range is fixed.
	plausible = 0.01
	// excusedCharge is the part of the guard's charge that does not count against a start: that of
	// two faint excited states.
	excusedCharge = 2 * score.ExcitedStateCharge
)

// describe finds the earliest start, and the simplest class, that describe the data. If none do,
// it returns the least bad.
func describe(p *lsq.Problem, classes []model.Class) description {
	starts := p.Starts()
	var scans []*scan
	for _, c := range classes {
		choices := p.Choices
		choices.Class = c
		scans = append(scans, &scan{problem: p.With(choices), starts: starts})
	}
	base := handicap(classes[0])
	for step := range len(starts) + handicap(classes[len(classes)-1]) - base {
		for _, s := range scans {
			if k := step - (handicap(s.problem.Choices.Class) - base); k >= 0 && k < len(starts) && s.describes(k) {
				found := s.fit(k)
				found.sound = true
				return found
			}
		}
	}
	var tried []description
	for _, s := range scans {
		tried = append(tried, s.fits...)
	}
	return slices.MinFunc(tried, func(a, b description) int { return cmp.Compare(a.cost(), b.cost()) })
}

func (d description) cost() float64 {
	return d.form.Score + float64(score.CutCharge*float64(handicap(d.class)))
}

// scan fits one class from successive starts, as far as it is asked to.
type scan struct {
	problem *lsq.Problem
	solver  *ladder.Climber
	starts  []int
	fits    []description
}

func (s *scan) describes(k int) bool {
	return isSound(k, len(s.starts), func(k int) Trial { return Trial{s.fit(k).chance, s.fit(k).form.Score} })
}

// Trial is the fit of one of some ever narrower ranges, with its p-value.
type Trial struct{ Chance, Score float64 }

// isSound reports whether range k of so many describes the data. It fits no more of them than it must.
func isSound(k, ranges int, fit func(k int) Trial) bool {
	own := fit(k)
	if ranges == 1 {
		return own.Chance > plausible
	}
	if own.Chance > convincing || own.Chance < untenable {
		return own.Chance > convincing
	}
	for next := k + 1; next <= min(k+lookAhead, ranges-1); next++ {
		later := fit(next)
		if later.Score < own.Score-slack {
			return false
		}
		if later.Chance > convincing || later.Score > own.Score+farWorse {
			break
		}
	}
	return true
}

// EarliestSound returns the first range that describes the data, or else the least bad. Fit should
// remember its answers.
func EarliestSound(ranges int, fit func(k int) Trial) (best int) {
	for k := range ranges {
		if isSound(k, ranges, fit) {
			return k
		}
		if fit(k).Score < fit(best).Score {
			best = k
		}
	}
	return best
}

func (s *scan) fit(k int) description {
	if s.solver == nil {
		s.solver = ladder.New(s.problem)
	}
	for next := len(s.fits); next <= k; next++ {
		s.solver.SetStart(s.starts[next])
		d := description{class: s.problem.Choices.Class, start: s.starts[next], skipped: next, form: genome.Organism{Score: math.Inf(1)}}
		if next > 0 {
			previous := s.solver.Carry(&s.fits[next-1].form, s.starts[next-1])
			d.form = s.solver.Climb(&previous)
			d.chance = guardedChance(s.solver.Scorer, &d.form)
		}
		if d.chance < plausible {
			if fresh := s.solver.Climb(nil); fresh.Score < d.form.Score {
				d.form, d.chance = fresh, guardedChance(s.solver.Scorer, &fresh)
			}
		}
		s.fits = append(s.fits, d)
	}
	return s.fits[k]
}

// guardedChance counts against a fit the charge for false light states, but not a lesser one.
func guardedChance(s *score.Scorer, o *genome.Organism) float64 {
	if (s.HasSpike(&o.Genotype) || s.HasFlatState(&o.Genotype)) && len(s.Starts()) > 1 {
		return 0
	}
	charge := max(0, o.Score-s.AIC(o)-s.SharingCharge(&o.Genotype)-excusedCharge)
	return lsq.PValue(s.Choices.Goodness, o.Chi2+charge, s.Dof(&o.Genotype))
}
