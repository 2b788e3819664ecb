package island

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/genome"
)

// The paper's parameters. It gives no rate for the last four.
const (
	elite          = 3
	diversity      = 1
	mutants        = 6
	parents        = elite + diversity
	populationSize = parents*parents + mutants

	lengthRate      = 0.5
	lengthSteepness = 0.2
	perturbRate     = 0.1
	perturbWidth    = 0.5
	perturbSteep    = 0.1

	localRate     = 0.05
	reductionRate = 0.3
	sharingRate   = 0.1
	bitFlipRate   = 0.002
	localSteps    = 5
)

// populate fills the island at random. Every other island also gets the survey's pilot fit, so
// that the rest are an independent check on it.
func (i *Island) populate() {
	pilot := i.problem.Pilot()
	for k := range i.population {
		o := &i.population[k]
		if k == 0 && i.key.Island%2 == 0 {
			o.CopyFrom(&pilot)
		} else {
			i.space.Randomize(&o.Genotype, pilot.States[0].Energy, i.rng)
		}
		i.solver.Refine(o, localSteps)
	}
	i.rank()
}

// generation is the paper's basic evolutionary step.
func (i *Island) generation() {
	for k := 1; k < len(i.population); k++ {
		i.mutate(&i.population[k])
	}
	i.rank()
	for k := elite; k < parents; k++ {
		chosen := k + i.rng.IntN(len(i.population)-k)
		i.population[k], i.population[chosen] = i.population[chosen], i.population[k]
	}
	for k := range i.nursery {
		child, mother, father := &i.nursery[k], k/parents, k%parents
		switch {
		case mother >= parents:
			child.CopyFrom(&i.population[k%elite])
			i.mutateElite(child)
		case mother == father:
			child.CopyFrom(&i.population[mother])
		default:
			i.space.Cross(&child.Genotype, &i.population[mother].Genotype, &i.population[father].Genotype, i.rng)
			i.solver.Score(child)
		}
	}
	i.population, i.nursery = i.nursery, i.population
	i.rank()
}

func (i *Island) rank() {
	slices.SortStableFunc(i.population, func(a, b genome.Organism) int { return cmp.Compare(a.Score, b.Score) })
}

// mutate is the paper's mutation algorithm. A poor fit mutates more often and further.
func (i *Island) mutate(o *genome.Organism) {
	g := &o.Genotype
	misfit := o.Chi2 / float64(max(i.problem.Dof(g), 1))
	changed, refine := false, i.chance(localRate)
	if i.chance(lengthRate * -math.Expm1(-lengthSteepness*misfit)) {
		i.space.MutateLength(g, i.rng)
		changed = true
	}
	if i.chance(perturbRate) {
		i.space.Perturb(g, perturbWidth*-math.Expm1(-perturbSteep*misfit), i.rng)
		changed = true
	}
	if len(g.Rows) > 1 && i.chance(sharingRate) {
		i.space.MutateSharing(g, i.rng)
		g.FlipIndexBits(bitFlipRate, i.rng)
		changed = true
	}
	if before := g.Parameters(); i.chance(reductionRate) {
		g.Reduce()
		changed = changed || g.Parameters() != before
	}
	if refine {
		i.solver.Refine(o, localSteps)
	} else if changed {
		i.solver.Score(o)
	}
}

// mutateElite changes the form of a copy of a good fit, and refits it so that it can compete.
func (i *Island) mutateElite(o *genome.Organism) {
	g := &o.Genotype
	g.Reduce()
	switch i.rng.IntN(5) {
	case 0, 1:
		i.space.AddState(g, i.space.RandomState(g, i.rng), i.rng)
	case 2:
		g.RemoveState(i.rng.IntN(len(g.States)))
	case 3:
		i.space.FlipParity(g, i.rng)
		i.space.Perturb(g, perturbWidth/5, i.rng)
	default:
		i.space.MutateSharing(g, i.rng)
		i.solver.Refine(o, localSteps)
		return
	}
	i.solver.Share(o, localSteps)
}

func (i *Island) chance(probability float64) bool { return i.rng.Float64() < probability }
