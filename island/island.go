// Package island evolves one population of fits, after von Hippel, Lewis and Petry
// (arXiv:0707.2788). "The paper" in this package is theirs. It has no clock, network, disk or
// goroutine.
//
// The constants of the search trade its time against the chance of missing the best fit. Those that
// are not the paper's were set by judgement, and docs/search.md measures the outcome.
//
// An island advances an epoch at a time. Its random stream is keyed by the seed, the channel, its
// number and the epoch, so an epoch gives the same bits wherever and however often it is run.
package island

import (
	"math/rand/v2"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/stream"
)

// epochLength is the number of generations between migrations. A shorter epoch stops sooner, but
// sends more messages and leaves the islands less independent.
const epochLength = 10

// Key names an island within a run.
type Key struct {
	Seed uint64
	// Channel is only a label. It keys no stream, so renaming a channel changes no digit.
	Channel string
	Island  int
}

// Island is one population.
type Island struct {
	problem  *fit.Problem
	solver   *fit.Solver
	space    genome.Space
	config   Config
	strategy string
	brood    brood
	key      Key
	epoch    int
	source   *rand.PCG
	rng      *rand.Rand
	// population is ranked between generations. Children are bred in nursery.
	population, nursery []genome.Organism
	trial, scratch      genome.Organism
	// successes is each move's recent share of improvements, under the adaptive variation.
	successes [moveCount]float64
	// walker and its schedule belong to annealing. Without a schedule, a new walk begins.
	walker   genome.Organism
	schedule []float64
}

// Report is the outcome of one epoch. It shares no memory with the island.
type Report struct {
	Epoch          int
	Best, Emigrant genome.Organism
	// History lists the generations of this epoch that improved on the island's best.
	History []fit.Milestone
	// Others are good fits that differ from the best.
	Others []genome.Organism
}

// New returns an island before its first epoch. The config must be valid.
func New(p *fit.Problem, config Config, key Key) *Island {
	config = config.WithDefaults()
	i := &Island{
		problem: p, solver: p.NewSolver(), space: p.Space(), key: key, source: new(rand.PCG),
		config: config, strategy: config.strategyOf(key.Island), brood: config.brood(),
	}
	i.rng = rand.New(i.source)
	i.population, i.nursery = make([]genome.Organism, i.brood.size()), make([]genome.Organism, i.brood.size())
	for k := range i.population {
		i.population[k].Genotype, i.nursery[k].Genotype = i.space.New(), i.space.New()
	}
	i.trial.Genotype = i.space.New()
	return i
}

// Advance runs the next epoch. An immigrant, if there is one, replaces the least fit organism.
func (i *Island) Advance(immigrant *genome.Organism) Report {
	i.source.Seed(stream.Key(i.key.Seed, "island", i.key.Island, i.epoch))
	report := Report{Epoch: i.epoch}
	if i.epoch == 0 {
		i.populate()
		report.History = append(report.History, i.milestone(0))
	}
	if immigrant != nil {
		if immigrant.Score < i.population[0].Score-progress {
			i.schedule = nil // An annealer starts again from the newcomer.
		}
		i.admit(immigrant)
	}
	for generation := i.epoch*epochLength + 1; generation <= i.config.generationsAfter(i.epoch); generation++ {
		before := i.population[0].Score
		if i.generation(); i.population[0].Score < before-noticeable {
			report.History = append(report.History, i.milestone(generation))
		}
	}
	i.epoch++
	report.Best, report.Emigrant = i.population[0].Clone(), i.population[0].Clone()
	if i.config.has(variationPaper) {
		report.Emigrant = i.population[i.rng.IntN(len(i.population))].Clone()
	}
	report.Others = i.runnersUp()
	return report
}

func (i *Island) generation() {
	if i.strategy == strategyAnneal {
		i.anneal()
	} else {
		i.breed()
	}
}

// noticeable is the least fall in score that makes a milestone, or counts as a success.
const noticeable = 0.01

func (i *Island) milestone(generation int) fit.Milestone {
	best := i.population[0].Clone()
	best.Reduce()
	return fit.Milestone{Generation: generation, Chi2: best.Chi2, Dof: i.problem.Dof(&best.Genotype), Score: best.Score, States: best.States}
}

// generationsAfter is the number of generations that have run when an epoch ends.
func (c Config) generationsAfter(epoch int) int {
	if c.Generations > 0 {
		return min((epoch+1)*epochLength, c.Generations)
	}
	return (epoch + 1) * epochLength
}
