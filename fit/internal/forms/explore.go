package forms

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// These bound the work, and are set by judgement.
const (
	// A form whose score is worse than the best by horizon is 400 times less likely.
	horizon = 12
	// mostForms are kept from the first start, and one from each of mostStarts.
	mostForms, mostStarts = 6, 8
	// worthExploring is the gain in score for which the neighbours of a new best fit are tried too.
	worthExploring = 0.5
)

// explore adds the neighbours of the best fit, and of any better one among them. It returns the
// distinct good fits, best first.
func (s *gatherer) explore(pool []genome.Organism) []genome.Organism {
	for {
		pool = distinct(pool)
		centre := pool[0]
		worstKept := centre.Score + 2*horizon
		promising := worstKept + horizon + 2*float64(len(centre.Rows))
		pool = append(pool, s.Removals(&centre, worstKept)...)
		for _, larger := range s.Additions(&centre, promising) {
			if larger.Score < promising {
				s.ChooseTerms(&larger)
				s.Pursue(&larger, ladder.Steps, worstKept)
				pool = append(pool, larger)
			}
		}
		if pool = distinct(pool); !ladder.Improves(pool[0].Score, centre.Score, worthExploring) {
			return pool
		}
	}
}

// distinct sorts fits by score, and keeps the best few that differ in the number or order of their
// states or in where the energies lie.
func distinct(pool []genome.Organism) []genome.Organism {
	const sameEnergy, sameChi2 = 0.1, 0.2 // relative, and absolute
	slices.SortStableFunc(pool, score.Compare)
	var kept []genome.Organism
	for _, o := range pool {
		repeated := slices.ContainsFunc(kept, func(other genome.Organism) bool {
			return slices.EqualFunc(o.States, other.States, func(a, b genome.State) bool {
				return a.SameTower(b) &&
					(math.Abs(a.Energy-b.Energy) < sameEnergy*a.Energy || math.Abs(o.Chi2-other.Chi2) < sameChi2)
			})
		})
		if len(kept) == 0 || !repeated && len(kept) < mostForms && o.Score < min(kept[0].Score+2*horizon, lsq.Hopeless) {
			kept = append(kept, o)
		}
	}
	return kept
}

// fromLaterStarts follows the best form with its refit from each later start, less the states that
// it no longer needs there. They show whether the energies are stable. Their weights are
// exp(-score/2), after Jay and Neil (arXiv:2008.01069), and enter no value or error.
func (s *gatherer) fromLaterStarts(best Form) []Form {
	defer s.SetStart(s.Choices.Start)
	all, starts := []Form{best}, s.Starts()
	for _, start := range starts[1:min(len(starts), mostStarts)] {
		previous := s.Start()
		s.SetStart(start)
		fit := s.Carry(&all[len(all)-1].Organism, previous)
		s.Refine(&fit, ladder.Steps)
		if fit = s.Thin(fit); fit.Score >= lsq.Hopeless {
			break
		}
		if all = append(all, s.newForm(fit)); fit.Score > best.Score+2*horizon {
			break
		}
	}
	least, total := slices.MinFunc(all, func(a, b Form) int { return score.Compare(a.Organism, b.Organism) }).Score, 0.0
	for k := range all {
		all[k].Weight = repro.Exp((least - all[k].Score) / 2)
		total += all[k].Weight
	}
	for k := range all {
		all[k].Weight /= total
	}
	return all
}
