package island

import "github.com/evofit/evofit/genome"

// populate fills the island at random, around one founder. Every other island's founder is the
// survey's pilot fit. The rest grow their own, and so are an independent check on it.
func (i *Island) populate() {
	pilot := i.problem.Pilot()
	for k := range i.population {
		i.space.Randomize(&i.population[k].Genotype, pilot.States[0].Energy, i.rng)
		i.solver.Score(&i.population[k])
	}
	switch founder := &i.population[0]; {
	case i.key.Island%2 == 0 && !i.config.has(variationCold):
		founder.CopyFrom(&pilot)
		i.population[1].CopyFrom(&pilot)
		i.solver.Regroup(&i.population[1], finishSteps)
	case i.config.has(variationSubsets) && i.mergeSubsets(founder):
	case !i.config.has(variationPaper):
		i.grow(founder)
	}
	i.rank()
}

// grow adds states to o for as long as that soon helps.
func (i *Island) grow(o *genome.Organism) {
	const patience = 3 // failures in a row; each costs a refit
	i.solver.Share(o, glanceSteps)
	for failures := 0; failures < patience && len(o.States) < i.space.MaxStates; failures++ {
		i.trial.CopyFrom(o)
		i.apply([]move{addState, splitState}[i.rng.IntN(2)], &i.trial)
		if i.refit(&i.trial, o.Score); i.trial.Score < o.Score-progress {
			o.CopyFrom(&i.trial)
			failures = -1
		}
	}
}

// mergeSubsets fits a few correlators at a time, and stitches the fits together into o. It reports
// whether the channel could be split.
func (i *Island) mergeSubsets(o *genome.Organism) bool {
	const (
		subsetRows = 4    // Smaller subsets are quicker, and show fewer of the states.
		sameEnergy = 0.03 // relative; a wider one fuses close levels, and a narrower one leaves twins
	)
	rows := i.space.Rows
	subsets := (rows + subsetRows - 1) / subsetRows
	if subsets < 2 || i.space.Factorised {
		return false
	}
	o.States = o.States[:0]
	for k := range subsets {
		first, end := k*rows/subsets, (k+1)*rows/subsets
		key := Key{Seed: i.rng.Uint64(), Island: 1}
		part := New(i.problem.Subset(first, end-first), Config{}, key).Advance(nil).Best
		i.space.Merge(&o.Genotype, &part.Genotype, first, sameEnergy)
	}
	i.solver.Share(o, finishSteps)
	return true
}
