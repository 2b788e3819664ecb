// Package ladder is a greedy, deterministic fit: add the state that helps most, until none does. It
// is quick and usually right, which is enough to choose a model and a range and to seed the islands.
package ladder

import (
	"cmp"
	"slices"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/genome"
)

// These trade the ladder's time against the fits that it misses, which the islands may still find.
// All are set by judgement.
const (
	// glanceSteps is enough to rank the places where a state might go, and Steps to finish a fit.
	glanceSteps = 4
	Steps       = 40
	// leastGain is the fall in score that counts as progress, and leastRelativeGain its least share.
	leastGain         = 0.01
	leastRelativeGain = 1e-3
)

// dofForState pays for an energy and an amplitude, and leaves a degree of freedom.
const dofForState = 3

// Climber changes the states and terms of fits.
type Climber struct {
	*score.Scorer
	// seeder is nil where all amplitudes are linear.
	seeder model.Seeder
}

// New returns a climber with a solver of its own.
func New(p *lsq.Problem) *Climber {
	s := &Climber{Scorer: score.New(p)}
	s.seeder, _ = s.Basis.(model.Seeder)
	return s
}

// Climb returns the best form that it finds from the given one, or from nothing.
func (s *Climber) Climb(from *genome.Organism) genome.Organism {
	var current genome.Organism
	if from == nil {
		current = s.firstRung()
	} else {
		current = s.Copy(from)
		s.Regroup(&current, Steps)
	}
	best := current
	// The guard is ignored on the way up, since a form may need two more states to be sound.
	for {
		next, ok := s.bestAddition(&current)
		if !ok || !Improves(s.AIC(&next), s.AIC(&current), leastGain) {
			break
		}
		if current = next; current.Score < best.Score {
			best = current
		}
	}
	return s.Thin(best)
}

// Thin removes states while that improves the score.
func (s *Climber) Thin(best genome.Organism) genome.Organism {
	for improved := true; improved; {
		improved = false
		for _, smaller := range s.Removals(&best, best.Score) {
			if Improves(smaller.Score, best.Score, leastGain) {
				best, improved = smaller, true
			}
		}
	}
	return best
}

// Improves asks for a relative gain too, so that no loop crawls down from an enormous score.
func Improves(after, before, gain float64) bool {
	return after < before-max(gain, leastRelativeGain*before)
}

func (s *Climber) bestAddition(o *genome.Organism) (best genome.Organism, ok bool) {
	candidates := s.Additions(o, lsq.NoGoal)
	if len(candidates) == 0 {
		return best, false
	}
	best = slices.MinFunc(candidates, func(a, b genome.Organism) int { return cmp.Compare(s.AIC(&a), s.AIC(&b)) })
	s.Regroup(&best, Steps)
	return best, best.Score < lsq.Hopeless
}

// Additions returns o with one more state in each gap of its spectrum, after a few steps towards
// the score to beat.
func (s *Climber) Additions(o *genome.Organism, toBeat float64) []genome.Organism {
	if len(o.States) == s.Space.MaxStates || s.Dof(&o.Genotype) < dofForState {
		return nil
	}
	var candidates []genome.Organism
	for _, state := range s.vacancies(o.States) {
		candidate := s.withState(o, state)
		s.Pursue(&candidate, glanceSteps, toBeat)
		candidates = append(candidates, candidate)
	}
	return candidates
}

// A matrix's steps are dear, and most of its removals slide into the same few fits. So only the
// mostRemovals that begin best are refitted, and no further than a glance if that leaves their score
// hopelessRatio times the whole form's. Both are set by judgement.
const mostRemovals, hopelessRatio = 4, 1.5

// Removals returns o without one state after another, refitted while it may beat a score.
func (s *Climber) Removals(o *genome.Organism, toBeat float64) []genome.Organism {
	var candidates []genome.Organism
	for m := 0; m < len(o.States) && len(o.States) > 1; m++ {
		candidate := s.Copy(o)
		candidate.Drop(m)
		candidates = append(candidates, candidate)
	}
	if !s.Traits.Sparse && len(candidates) > mostRemovals {
		for k := range candidates {
			s.Score(&candidates[k])
		}
		slices.SortStableFunc(candidates, score.Compare)
		candidates = candidates[:mostRemovals]
	}
	for k := range candidates {
		candidate := &candidates[k]
		s.Pursue(candidate, glanceSteps, toBeat)
		if s.Traits.Sparse || candidate.Score < hopelessRatio*o.Score {
			s.ChooseTerms(candidate)
			s.Pursue(candidate, Steps, toBeat)
		}
	}
	return candidates
}
