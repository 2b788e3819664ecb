package fit

import (
	"sync"
	"sync/atomic"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/survey"
	"github.com/evofit/evofit/genome"
)

// Problem is a channel's likelihood. It does not change once made, so goroutines may share it.
type Problem struct {
	core *lsq.Problem
	// compound is nil unless the channel is made of several problems. The core is then the first one's.
	compound compound
	// higher marks one of a GEVP's levels, but for the first. What lies below it is known.
	higher bool
	// last holds a sampled. It saves time, and changes no result.
	last atomic.Value
	// stepped is the form of the core that the solvers share. The first one makes it.
	stepped  *lsq.Problem
	stepOnce sync.Once
}

// compound takes several problems through the steps after the search, in which the first stands for all.
type compound interface {
	plan(search Search) Plan
	checkPlan(plan Plan) error
	resample(plan Plan, seed uint64, first, count int, search Searcher) Block
	summarize(plan Plan, blocks []Block) Result
}

// NewProblem builds the likelihood of a channel from the setup that Survey chose for it.
func NewProblem(ch Channel, setup Setup) (*Problem, error) {
	if ch.Settings.ThreePoint != "" {
		return newThreePointProblem(ch, setup)
	}
	if ch.Settings.Matrix != "" {
		if a, err := assemble(ch); err != nil {
			return nil, err
		} else if a.GEVP {
			return newLevelsProblem(ch, a, setup.Diagonal)
		}
	}
	core, err := survey.Problem(ch, setup.choices)
	if err != nil {
		return nil, err
	}
	return &Problem{core: core}, core.Space.Check(&setup.Pilot.Genotype)
}

// Space returns the genotypes that a search of this problem may visit.
func (p *Problem) Space() genome.Space { return p.core.Space }

// Pilot returns a copy of the fit with which Survey established that the model describes the data.
func (p *Problem) Pilot() genome.Organism { return p.core.Choices.Pilot.Clone() }

// CheckGenotype says why g cannot be scored on this problem, if it cannot.
func (p *Problem) CheckGenotype(g *genome.Genotype) error { return p.core.Space.Check(g) }

// Dof is the number of data points less g's parameters.
func (p *Problem) Dof(g *genome.Genotype) int {
	return p.core.Points(p.core.Choices.Start) - p.core.Model.Parameters(g)
}

// Subset returns the problem of count rows from first on, as if they were the whole channel. It
// is for searching only. The rows must exist, and the problem's space must not be factorised.
func (p *Problem) Subset(first, count int) *Problem {
	return &Problem{core: ladder.Subset(p.core, first, count)}
}
