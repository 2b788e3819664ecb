package island

import (
	"context"
	"math/rand/v2"

	"github.com/evofit/evofit/fit/optimize"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// moveEnergies lets the strategy's continuous optimiser, if it has one, search around the energies
// of a new form. Least squares then finishes the fit, as in potfit.
func (i *Island) moveEnergies(o *genome.Organism) {
	const (
		reach               = 0.7 // in log-energy: a factor of 2
		evaluationsPerState = 25  // enough to choose a valley, which least squares then descends
	)
	if i.strategy == strategyGA || i.strategy == strategyAnneal {
		return
	}
	o.Reduce()
	setEnergies := func(logs []float64) {
		for m, x := range logs {
			o.States[m].Energy = i.space.Clamp(repro.Exp(x))
		}
	}
	p := optimize.Problem{Cost: func(logs []float64) float64 {
		setEnergies(logs)
		i.scratch.CopyFrom(o) // Scoring may reorder the states.
		i.solver.Score(&i.scratch)
		return i.scratch.Chi2
	}}
	for _, state := range o.States {
		x := repro.Log(state.Energy)
		p.Start, p.Lower, p.Upper = append(p.Start, x), append(p.Lower, x-reach), append(p.Upper, x+reach)
	}
	search := optimize.State[[]float64]{Seed: i.rng.Uint64()}
	if optimize.Minimize(context.Background(), i.optimizer(p), &search, optimize.Stop{Evaluations: evaluationsPerState * len(o.States)}) != nil {
		search.Best = p.Start
	}
	setEnergies(search.Best)
}

// optimizer has a small population, to suit a short search.
func (i *Island) optimizer(p optimize.Problem) optimize.Method[[]float64] {
	const (
		population         = 8
		parents, offspring = 3, 10
		shrink, bandwidth  = 0.75, 0.1 // The field must narrow within a few generations.
	)
	switch i.strategy {
	case strategyDE:
		return optimize.DifferentialEvolution{Problem: p, Population: population, SelfAdapting: true}
	case strategyQFES:
		return optimize.QuantumField{Problem: p, Parents: parents, Offspring: offspring, Shrink: shrink, Bandwidth: bandwidth}
	case strategyPSO:
		return optimize.Swarm{Problem: p, Particles: population}
	default:
		return optimize.CMAES{Problem: p}
	}
}

// anneal is a generation of the annealing strategy: a walker goes from form to form at one
// temperature. The population only keeps the best forms that it has seen.
func (i *Island) anneal() {
	// Scores have a natural scale, so the temperature does too: about the charge for one state.
	const firstTemperature = 8
	const frozen = 1e-3 // A looser tolerance starts a new walk sooner.
	method := optimize.Annealing[*genome.Organism]{
		Cost: func(o *genome.Organism) float64 { return o.Score },
		Move: func(from *genome.Organism, _ float64, _ *rand.Rand) *genome.Organism {
			to := from.Clone()
			i.reform(&to)
			i.admit(&to)
			return &to
		},
		Engine: optimize.Generalized, Moves: 2 * i.brood.mutants, Temperature: firstTemperature, Tolerance: frozen,
	}
	walk := optimize.State[*genome.Organism]{
		Seed: i.rng.Uint64(), Steps: 1, Evaluations: 1,
		Best: &i.walker, Cost: i.walker.Score,
		Population: []*genome.Organism{&i.walker}, Costs: []float64{i.walker.Score}, Memory: i.schedule,
	}
	// Step fails only for the schedule of another method, such as the empty one of a new walk.
	if method.Step(&walk) != nil {
		method.Start, walk.Steps = new(i.population[0].Clone()), 0
		_ = method.Step(&walk)
		_ = method.Step(&walk)
	}
	i.walker, i.schedule = *walk.Population[0], walk.Memory
	if walk.Converged {
		i.schedule = nil
	}
}

// admit puts a copy of o in place of the least fit organism.
func (i *Island) admit(o *genome.Organism) {
	i.population[len(i.population)-1].CopyFrom(o)
	i.rank()
}
