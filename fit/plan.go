package fit

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/evofit/evofit/fit/internal/dense"
	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/score"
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

// Plan holds the final fits, and what the chains need. Apart from Resamples it is opaque, and it
// survives encoding/json exactly.
type Plan struct {
	// Resamples is the number of rows that Summarize needs.
	Resamples int `json:"resamples"`
	planned
}

// planVersion changes when rows come to mean something else.
const planVersion = 2

type planned struct {
	Version int `json:"version"`
	// Forms starts with the best, which is fitted from the problem's own start.
	Forms   []forms.Form  `json:"forms"`
	Priors  []Prior       `json:"priors"`
	Summary SearchSummary `json:"summary"`
	// IslandShares is the fraction of islands that hold each state of the best form.
	IslandShares []float64 `json:"island_shares"`
	// Tunings is empty if the rows are refits of the best form.
	Tunings []*posterior.Tuning `json:"tunings,omitempty"`
	// Higher holds the plans of a GEVP's levels after the first, or that of a three-point fit's sink.
	Higher []Plan `json:"higher,omitempty"`
	// Window numbers that of a three-point fit, among those that it may have.
	Window int `json:"window,omitempty"`
}

// ChainRows is the number of consecutive rows that come from one Markov chain, or 1 if there are no
// chains. Resample wastes no work on blocks that begin at its multiples.
func (plan Plan) ChainRows() int {
	if len(plan.Tunings) == 0 {
		return 1
	}
	return dense.ChainRows(plan.Resamples)
}

// ofParts returns the plan of each problem of a compound.
func (plan Plan) ofParts() []Plan {
	first := plan
	first.Higher = nil
	return append([]Plan{first}, plan.Higher...)
}

// Plan refits what the islands found, explores the neighbouring forms and ranges, and tunes the
// chains that start from them.
func (p *Problem) Plan(search Search) Plan {
	if p.compound != nil {
		return p.compound.plan(search)
	}
	plan, starts := p.gather(search)
	if p.core.WantsPosterior() {
		plan.Tunings = p.sampler(plan).Tune(starts)
	}
	return plan
}

// gather returns a plan that has no chains yet, and the forms from which they may start.
func (p *Problem) gather(search Search) (plan Plan, starts []forms.Form) {
	outcome := forms.Gather(p.core, search.Islands, search.Others)
	plan = Plan{Resamples: resample.Count(p.core), planned: planned{Version: planVersion, Forms: outcome.Forms, Priors: outcome.Priors}}
	plan.Summary, plan.IslandShares = summarizeSearch(search, outcome)
	return plan, append(outcome.Forms[:1:1], outcome.RunnersUp...)
}

// sampled is the sampler of a plan.
type sampled struct {
	plan    Plan
	sampler *dense.Sampler
}

// sampler keeps the last one, which costs a large channel as much to make as a chain does to run.
func (p *Problem) sampler(plan Plan) *dense.Sampler {
	last, _ := p.last.Load().(sampled)
	if !plan.samePosterior(last.plan) {
		last = sampled{plan, dense.New(p.core, &plan.Forms[0], plan.Priors)}
		p.last.Store(last)
	}
	return last.sampler
}

// samePosterior also knows a plan again that has been through JSON.
func (plan Plan) samePosterior(other Plan) bool {
	return len(other.Forms) > 0 && plan.Window == other.Window && slices.Equal(plan.Priors, other.Priors) &&
		plan.Forms[0].Start == other.Forms[0].Start && reflect.DeepEqual(plan.Forms[0].Genotype, other.Forms[0].Genotype) &&
		slices.EqualFunc(plan.Higher, other.Higher, Plan.samePosterior)
}

// These only describe the search, and are set by judgement.
const (
	// asGood is the excess in score within which an island agrees with the best: one parameter's charge.
	asGood = score.ParameterCharge
	// sameState is the distance, in errors, within which an island holds a state of the best form.
	sameState = 3
	runnersUp = 5
)

func summarizeSearch(search Search, outcome forms.Outcome) (summary SearchSummary, shares []float64) {
	milestone := func(f *forms.Form) Milestone {
		return Milestone{Generation: search.Generations, Chi2: f.Chi2, Dof: f.Dof, Score: f.Score, States: f.States}
	}
	best, each := &outcome.Forms[0], 1/float64(max(len(outcome.Islands), 1))
	summary = SearchSummary{Generations: search.Generations, History: search.History, Islands: []Milestone{}}
	shares = make([]float64, len(best.States))
	for _, island := range outcome.Islands {
		summary.Islands = append(summary.Islands, milestone(&island))
		if island.Score < best.Score+asGood {
			summary.Agreement = math.Min(1, summary.Agreement+each)
		}
		for m, match := range island.Match {
			if match >= 0 && math.Abs(island.States[match].Energy-best.States[m].Energy) <= sameState*best.Errors[m] {
				shares[m] = math.Min(1, shares[m]+each)
			}
		}
	}
	for _, f := range outcome.RunnersUp[:min(len(outcome.RunnersUp), runnersUp)] {
		summary.RunnersUp = append(summary.RunnersUp, milestone(&f))
	}
	return summary, shares
}

var errForeignPlan = errors.New("the plan does not belong to this channel")

// CheckPlan says why a plan that came from elsewhere cannot belong to this problem, if it cannot.
func (p *Problem) CheckPlan(plan Plan) error {
	if p.compound != nil {
		return p.compound.checkPlan(plan)
	}
	if plan.Version != planVersion || len(plan.Forms) == 0 || plan.Resamples != resample.Count(p.core) || len(plan.IslandShares) != len(plan.Forms[0].States) {
		return errForeignPlan
	}
	for _, f := range plan.Forms {
		if err := p.CheckGenotype(&f.Genotype); err != nil {
			return err
		}
		canonical := f.Clone()
		canonical.Reduce()
		if len(f.Match) != len(plan.Forms[0].States) || len(f.Errors) != len(f.States) || slices.Max(f.Match) >= len(f.States) ||
			f.Start != p.core.Choices.Start && !slices.Contains(p.core.Starts(), f.Start) || !reflect.DeepEqual(canonical.Genotype, f.Genotype) ||
			!p.core.Traits.Sparse && f.Parameters() != len(f.States)*(1+len(f.Rows)) {
			return errForeignPlan
		}
	}
	if err := (Settings{Priors: plan.Priors}).Validate(); err != nil {
		return err
	}
	if len(plan.Tunings) > 0 && !p.sampler(plan).Accepts(plan.Tunings) {
		return errForeignPlan
	}
	return nil
}
