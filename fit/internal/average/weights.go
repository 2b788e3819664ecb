package average

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// This file gathers the forms of the model average: for each start, the good fits with various
// numbers of states. Each is weighted by exp(-score/2), after Jay and Neil (arXiv:2008.01069).

const (
	// A form whose score is worse than the best by horizon has a weight below 0.3%.
	horizon = 12
	// formsPerStart and maxStarts bound the work.
	formsPerStart = 6
	maxStarts     = 16
	// leastWeight, relative to the heaviest form, would be drawn about once in 1000 resamples.
	leastWeight = 1e-3
	// worthExploring is the gain in score for which the neighbours of a new best fit are tried too.
	worthExploring = 0.5
)

// explore adds the neighbours of the best fit, and of any better one among them. It returns the
// distinct good fits, best first.
func (s *averager) explore(pool []genome.Organism) []genome.Organism {
	for {
		pool = distinct(pool)
		centre := pool[0]
		pool = append(pool, s.Removals(&centre)...)
		for _, larger := range s.Additions(&centre) {
			if larger.Score < centre.Score+3*horizon+2*float64(len(centre.Rows)) {
				s.Regroup(&larger, ladder.Steps)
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
		if len(kept) == 0 || !repeated && len(kept) < formsPerStart && o.Score < min(kept[0].Score+2*horizon, lsq.Hopeless) {
			kept = append(kept, o)
		}
	}
	return kept
}

// average weighs the pool, which belongs to the problem's own start, with its refits from later ones.
func (s *averager) average(pool []genome.Organism) []Form {
	defer s.SetStart(s.Choices.Start)
	var forms []Form
	var scores []float64
	least := math.Inf(1)
	starts, temperature := s.Starts(), temperatureOf(&pool[0].Genotype)
	horizon := horizon * temperature
	for k, start := range starts[:min(len(starts), maxStarts)] {
		if k > 0 {
			previous := s.Start()
			s.SetStart(start)
			pool = slices.Clone(pool)
			for j := range pool {
				pool[j] = s.Carry(&pool[j], previous)
				s.Refine(&pool[j], ladder.Steps)
			}
			pool = s.explore(pool)
		}
		bestHere := math.Inf(1)
		for j, o := range pool {
			evidence := s.evidence(&o)
			least, bestHere = min(least, evidence), min(bestHere, evidence)
			if j == 0 && (k == 0 || evidence < lsq.Hopeless) || evidence < least+horizon {
				forms, scores = append(forms, s.newForm(o)), append(scores, evidence)
			}
			if dense, ok := s.withAllTerms(&o, least+horizon); ok {
				forms, scores = append(forms, dense), append(scores, evidence)
			}
			for _, f := range s.withTowers(&o, &forms[0].Organism, least+3*horizon) {
				least, bestHere = min(least, f.Score), min(bestHere, f.Score)
				forms, scores = append(forms, f), append(scores, f.Score)
			}
		}
		if bestHere > least+horizon {
			break
		}
	}
	return weigh(forms, scores, temperature)
}

// temperatureOf flattens the weights when states have many amplitudes. The gain in χ² that a state
// makes by chance then scatters widely, so a given difference in score says less.
func temperatureOf(best *genome.Genotype) float64 {
	return math.Sqrt(float64(best.Parameters()) / float64(2*len(best.States)))
}

// evidence is the guarded AIC, whichever criterion chose the best form.
func (s *averager) evidence(o *genome.Organism) float64 {
	if s.Settings.Criterion != spec.CriterionChi2Dof || o.Score >= lsq.Hopeless {
		return o.Score
	}
	s.Evaluate(&o.Genotype)
	return s.AIC(o) + s.Guard(&o.Genotype)
}

// weigh normalises the weights, and drops the slight forms, except each start's first,
// which shows how stable the energies are.
func weigh(forms []Form, scores []float64, temperature float64) []Form {
	least := slices.Min(scores)
	var kept []Form
	total := 0.0
	for k, f := range forms {
		if f.Weight = math.Exp((least - scores[k]) / (2 * temperature)); k == 0 || f.Start != forms[k-1].Start || f.Weight > leastWeight {
			kept, total = append(kept, f), total+f.Weight
		}
	}
	for k := range kept {
		kept[k].Weight /= total
	}
	return kept
}
