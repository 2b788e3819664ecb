package fit

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/genome"
)

// Block holds consecutive rows, which only Summarize can read. A row is empty where the fit failed.
type Block struct {
	First int         `json:"first"`
	Rows  [][]float64 `json:"rows"`
}

// Searcher repeats the whole search on the problem of one resample, and returns its best fit.
type Searcher func(p *Problem, resample int) genome.Organism

// Resample makes count rows from number first on. By default they are draws from the posterior,
// and otherwise refits of the best form to resampled data. Only Settings.Errors "search" calls
// search. A nil search adds and removes states greedily, as Survey does.
func (p *Problem) Resample(plan Plan, seed uint64, first, count int, search Searcher) Block {
	if p.compound != nil {
		return p.compound.resample(plan, seed, first, count, search)
	}
	if len(plan.Tunings) > 0 {
		return Block{First: first, Rows: p.sampler(plan).Rows(plan.Tunings, seed, first, count)}
	}
	if search == nil {
		search = searchGreedily
	}
	searchCore := func(core *lsq.Problem, resample int) genome.Organism { return search(&Problem{core: core}, resample) }
	return Block{First: first, Rows: resample.Rows(p.core, &plan.Forms[0], plan.Priors, seed, first, count, searchCore)}
}

// searchGreedily climbs from the pilot and from nothing, and keeps the better fit.
func searchGreedily(p *Problem, _ int) genome.Organism {
	climber, pilot := ladder.New(p.core), p.Pilot()
	return slices.MinFunc([]genome.Organism{climber.Climb(&pilot), climber.Climb(nil)}, score.Compare)
}
