package island

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/genome"
)

// State is all that an island needs to go on after an epoch.
type State struct {
	Epoch int
	// Population is ranked. An annealing island's walker follows it.
	Population []genome.Organism
	// Memory holds each move's success rate, followed by an annealing island's schedule.
	Memory []float64
}

// State returns a copy of the island's state.
func (i *Island) State() State {
	if i.epoch == 0 {
		return State{}
	}
	state := State{Epoch: i.epoch, Memory: slices.Concat(i.successes[:], i.schedule)}
	for _, o := range i.organisms() {
		state.Population = append(state.Population, o.Clone())
	}
	return state
}

// Restore returns the island that gave the state.
func Restore(p *fit.Problem, config Config, key Key, state State) (*Island, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	i := New(p, config, key)
	if state.Epoch == 0 {
		return i, nil
	}
	organisms := i.organisms()
	if state.Epoch < 0 || len(state.Population) != len(organisms) || len(state.Memory) < len(i.successes) {
		return nil, fmt.Errorf("island state has epoch %d, %d organisms and %d numbers; it must have %d organisms and at least %d numbers",
			state.Epoch, len(state.Population), len(state.Memory), len(organisms), len(i.successes))
	}
	if at := slices.IndexFunc(state.Memory, notFinite); at >= 0 {
		return nil, fmt.Errorf("island state holds the number %g; it must be finite", state.Memory[at])
	}
	for k, o := range organisms {
		saved := &state.Population[k]
		if err := p.CheckGenotype(&saved.Genotype); err != nil {
			return nil, err
		}
		if notFinite(saved.Score) || notFinite(saved.Chi2) {
			return nil, fmt.Errorf("island state holds a fit with χ² %g and score %g; they must be finite", saved.Chi2, saved.Score)
		}
		o.CopyFrom(saved)
	}
	i.epoch = state.Epoch
	i.schedule = slices.Clone(state.Memory[copy(i.successes[:], state.Memory):])
	return i, nil
}

// organisms lists those that outlast an epoch.
func (i *Island) organisms() []*genome.Organism {
	var all []*genome.Organism
	for k := range i.population {
		all = append(all, &i.population[k])
	}
	if i.strategy == strategyAnneal {
		all = append(all, &i.walker)
	}
	return all
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
