// Package island evolves one population of fits, after von Hippel, Lewis and Petry
// (arXiv:0707.2788). It has no clock, network, disk or goroutine.
//
// An island advances an epoch at a time. Its random stream is keyed by the seed, the channel, its
// number and the epoch, so an epoch gives the same bits wherever and however often it is run.
package island

import (
	"fmt"
	"math/rand/v2"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/stream"
)

// epochLength is the number of generations between migrations.
const epochLength = 10

// Key names an island within a run.
type Key struct {
	Seed    uint64
	Channel string
	Island  int
}

// Island is one population.
type Island struct {
	problem *fit.Problem
	solver  *fit.Solver
	space   genome.Space
	config  Config
	key     Key
	epoch   int
	source  *rand.PCG
	rng     *rand.Rand
	// population is sorted by score between generations. Children are bred in nursery.
	population, nursery []genome.Organism
}

// State is all that an island needs to go on after an epoch.
type State struct {
	Epoch      int
	Population []genome.Organism
	// Memory is whatever else the strategy keeps.
	Memory []float64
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

// New returns an island before its first epoch.
func New(p *fit.Problem, config Config, key Key) *Island {
	i := &Island{problem: p, solver: p.NewSolver(), space: p.Space(), config: config.WithDefaults(), key: key, source: new(rand.PCG)}
	i.rng = rand.New(i.source)
	i.population, i.nursery = make([]genome.Organism, populationSize), make([]genome.Organism, populationSize)
	for k := range i.population {
		i.population[k].Genotype, i.nursery[k].Genotype = i.space.New(), i.space.New()
	}
	return i
}

// Restore returns the island that gave the state.
func Restore(p *fit.Problem, config Config, key Key, state State) (*Island, error) {
	i := New(p, config, key)
	if state.Epoch == 0 {
		return i, nil
	}
	if state.Epoch < 0 || len(state.Population) != len(i.population) {
		return nil, fmt.Errorf("island state has epoch %d and %d organisms; it must have %d organisms",
			state.Epoch, len(state.Population), len(i.population))
	}
	i.epoch = state.Epoch
	for k := range state.Population {
		if err := p.CheckGenotype(&state.Population[k].Genotype); err != nil {
			return nil, err
		}
		i.population[k].CopyFrom(&state.Population[k])
	}
	return i, nil
}

// State returns a copy of the island's state.
func (i *Island) State() State {
	state := State{Epoch: i.epoch}
	for k := range i.population {
		if i.epoch > 0 {
			state.Population = append(state.Population, i.population[k].Clone())
		}
	}
	return state
}

// Advance runs the next epoch. An immigrant, if there is one, replaces the least fit organism.
func (i *Island) Advance(immigrant *genome.Organism) Report {
	i.source.Seed(stream.Key(i.key.Seed, "island "+i.key.Channel, i.key.Island, i.epoch))
	report := Report{Epoch: i.epoch}
	first := i.epoch * epochLength
	if i.epoch == 0 {
		i.populate()
		report.History = append(report.History, i.milestone(0))
	}
	if immigrant != nil {
		i.population[len(i.population)-1].CopyFrom(immigrant)
		i.rank()
	}
	for generation := first + 1; generation <= i.config.generationsAfter(i.epoch); generation++ {
		before := i.population[0].Score
		if i.generation(); i.population[0].Score < before-noticeable {
			report.History = append(report.History, i.milestone(generation))
		}
	}
	i.epoch++
	report.Best, report.Emigrant = i.population[0].Clone(), i.population[i.rng.IntN(elite)].Clone()
	return report
}

// noticeable is the least fall in score that makes a milestone.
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
