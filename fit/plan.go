package fit

import (
	"cmp"
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/evofit/evofit/genome"
)

// Search is what the islands found.
type Search struct {
	Generations int `json:"generations"`
	// Islands holds each island's best fit, and Others any further fits worth weighing.
	Islands []genome.Organism `json:"islands"`
	Others  []genome.Organism `json:"others,omitempty"`
	History []Milestone       `json:"history"`
}

// Plan holds the final fits and their weights. Apart from Resamples it is opaque, and it survives
// encoding/json exactly.
type Plan struct {
	// Resamples is the number of rows that Summarize needs.
	Resamples int `json:"resamples"`
	planned
}

type planned struct {
	// Forms starts with the best, which is fitted from the problem's own start.
	Forms   []form        `json:"forms"`
	Priors  []Prior       `json:"priors"`
	Summary SearchSummary `json:"summary"`
	// IslandShares is the fraction of islands that hold each state of the best form.
	IslandShares []float64 `json:"island_shares"`
}

// form is a fit from one start.
type form struct {
	genome.Organism
	Start   int     `json:"start"`
	Variant variant `json:"variant,omitzero"`
	Dof     int     `json:"dof"`
	Weight  float64 `json:"weight"`
	// Errors are the energies', from the curvature of χ².
	Errors []float64 `json:"errors"`
	// Match gives this form's state for each state of the best form, or -1.
	Match []int `json:"match"`
}

// variant is how a form of the average departs from the problem's own model.
type variant struct {
	Tail tail `json:"tail,omitzero"`
	// Signed lifts the bound on amplitudes.
	Signed bool `json:"signed,omitempty"`
}

// Plan refits what the islands found, explores the neighbouring forms and ranges, and weighs them.
func (p *Problem) Plan(search Search) Plan {
	s := p.NewSolver()
	var found []genome.Organism
	for _, o := range slices.Concat(search.Islands, search.Others, []genome.Organism{p.setup.Pilot}) {
		refined := s.carry(&o, s.start)
		s.Refine(&refined, fullSteps)
		found = append(found, refined)
	}
	pool := s.explore(found)
	best := s.newForm(pool[0])
	islands := make([]form, len(search.Islands))
	for k := range islands {
		islands[k] = form{Organism: found[k], Start: s.start}
	}
	s.rematch(&best, islands)
	plan := Plan{Resamples: p.resamples(), planned: planned{Priors: p.settings.Priors}}
	if p.settings.IslandPriors {
		for _, prior := range islandPriors(&best, islands) {
			if !slices.ContainsFunc(p.settings.Priors, func(own Prior) bool { return own.Level == prior.Level && own.Oscillating == prior.Oscillating }) {
				plan.Priors = append(slices.Clip(plan.Priors), prior)
			}
		}
		s.priors = plan.Priors
		for k := range pool {
			s.Refine(&pool[k], fullSteps)
		}
		best = s.newForm(pool[0])
		s.rematch(&best, islands)
	}
	plan.Summary, plan.IslandShares = s.summarizeSearch(search, &best, islands, pool[1:])
	best.Weight = 1
	plan.Forms = []form{best}
	if cmp.Or(p.settings.Errors, errorsAverage) == errorsAverage {
		plan.Forms = s.average(pool)
	}
	s.rematch(&plan.Forms[0], plan.Forms)
	return plan
}

// newForm describes a fit from the solver's present start.
func (s *Solver) newForm(o genome.Organism) form {
	return form{Organism: o, Start: s.start, Variant: s.variant, Dof: s.dof(&o.Genotype), Errors: s.curvatureErrors(&o.Genotype)}
}

func (s *Solver) rematch(best *form, forms []form) {
	for k := range forms {
		forms[k].Match = s.match(best, &forms[k])
	}
}

func (s *Solver) summarizeSearch(search Search, best *form, islands []form, others []genome.Organism) (SearchSummary, []float64) {
	const (
		asGood    = 2 // in score
		runnersUp = 5
	)
	milestone := func(o *genome.Organism) Milestone {
		return Milestone{Generation: search.Generations, Chi2: o.Chi2, Dof: s.dof(&o.Genotype), Score: o.Score, States: o.States}
	}
	summary := SearchSummary{Generations: search.Generations, History: search.History, Islands: []Milestone{}}
	shares, each := make([]float64, len(best.States)), 1/float64(max(len(islands), 1))
	for _, island := range islands {
		summary.Islands = append(summary.Islands, milestone(&island.Organism))
		if island.Score < best.Score+asGood {
			summary.Agreement = math.Min(1, summary.Agreement+each)
		}
		for m, match := range island.Match {
			if match >= 0 && math.Abs(island.States[match].Energy-best.States[m].Energy) <= 3*best.Errors[m] {
				shares[m] = math.Min(1, shares[m]+each)
			}
		}
	}
	for _, o := range others[:min(len(others), runnersUp)] {
		summary.RunnersUp = append(summary.RunnersUp, milestone(&o))
	}
	return summary, shares
}

// CheckPlan says why a plan that came from elsewhere cannot belong to this problem, if it cannot.
func (p *Problem) CheckPlan(plan Plan) error {
	foreign := errors.New("the plan does not belong to this channel")
	if len(plan.Forms) == 0 || plan.Resamples != p.resamples() || len(plan.IslandShares) != len(plan.Forms[0].States) {
		return foreign
	}
	for _, f := range plan.Forms {
		if err := p.CheckGenotype(&f.Genotype); err != nil {
			return err
		}
		canonical := f.Clone()
		canonical.Reduce()
		if len(f.Match) != len(plan.Forms[0].States) || len(f.Errors) != len(f.States) || slices.Max(f.Match) >= len(f.States) ||
			f.Variant.Tail.State < 0 || f.Variant.Tail.State >= len(f.States) ||
			f.Start != p.setup.Start && !slices.Contains(p.starts(), f.Start) || !reflect.DeepEqual(canonical.Genotype, f.Genotype) ||
			p.factorised() && f.Parameters() != len(f.States)*(1+len(f.Rows)) {
			return foreign
		}
	}
	return Settings{Priors: plan.Priors}.Validate()
}
