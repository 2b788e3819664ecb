package island

import (
	"cmp"
	"slices"

	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// A rate is the chance of a mutation in one generation. Higher ones explore more, and spoil more
// good fits. A steepness says how soon a poor χ²/dof brings on the full rate or width.
const (
	// These are the paper's.
	lengthRate       = 0.5
	lengthSteepness  = 0.2
	perturbRate      = 0.1
	perturbWidth     = 0.5
	perturbSteepness = 0.1

	// The paper gives no values for these, so they are set by judgement. The last two are for each bit.
	localRate      = 0.05
	reductionRate  = 0.3
	sharingRate    = 0.1
	indexFlipRate  = 0.002
	energyFlipRate = 1.0 / 16
)

// breed is the paper's basic evolutionary step.
func (i *Island) breed() {
	for k := i.spared(); k < len(i.population); k++ {
		i.mutate(&i.population[k])
	}
	i.rank()
	i.chooseParents()
	parents := i.brood.parents()
	for k := range i.nursery {
		child, mother, father := &i.nursery[k], k/parents, k%parents
		switch {
		case mother >= parents:
			child.CopyFrom(&i.population[i.favourite()])
			i.reform(child)
		case mother == father:
			child.CopyFrom(&i.population[mother])
		default:
			i.cross(child, &i.population[mother], &i.population[father])
		}
	}
	i.population, i.nursery = i.nursery, i.population
	i.rank()
}

// spared is the number of organisms that escape mutation. The paper spares the fittest alone, but
// a small population has no copies of its other good fits to fall back on.
func (i *Island) spared() int {
	if !i.config.keepsEliteApart() {
		return 1
	}
	return i.brood.elite
}

// favourite draws a member of the elite, the fittest most often.
func (i *Island) favourite() int {
	return min(i.rng.IntN(i.brood.elite), i.rng.IntN(i.brood.elite))
}

func (i *Island) cross(child, mother, father *genome.Organism) {
	if i.config.has(variationInteger) {
		i.space.CrossCoded(&child.Genotype, &mother.Genotype, &father.Genotype, i.rng)
	} else {
		i.space.Cross(&child.Genotype, &mother.Genotype, &father.Genotype, i.rng)
	}
	i.solver.Score(child)
}

// mutate is the paper's mutation algorithm. A poor fit mutates more often and further.
func (i *Island) mutate(o *genome.Organism) {
	g := &o.Genotype
	misfit := o.Chi2 / float64(max(i.problem.Dof(g), 1))
	changed := false
	if i.chance(lengthRate * -repro.Expm1(-lengthSteepness*misfit)) {
		i.space.MutateLength(g, i.rng)
		changed = true
	}
	if i.chance(perturbRate) {
		i.perturb(g, perturbWidth*-repro.Expm1(-perturbSteepness*misfit))
		changed = true
	}
	if len(g.Rows) > 1 && i.chance(sharingRate) {
		i.space.MutateSharing(g, i.rng)
		g.FlipIndexBits(indexFlipRate, i.rng)
		changed = true
	}
	if before := g.Parameters(); i.chance(reductionRate) {
		g.Reduce()
		changed = changed || g.Parameters() != before
	}
	if i.chance(localRate) {
		i.solver.Refine(o, glanceSteps)
	} else if changed {
		i.solver.Score(o)
	}
}

func (i *Island) perturb(g *genome.Genotype, width float64) {
	switch {
	case i.config.has(variationInteger):
		i.space.FlipEnergyBits(g, energyFlipRate, i.rng)
	case i.config.has(variationSingle):
		i.space.PerturbOne(g, width, i.rng)
	default:
		i.space.Perturb(g, width, i.rng)
	}
}

// rank sorts the population, fittest first, and then keeps copies out of the elite.
func (i *Island) rank() {
	slices.SortStableFunc(i.population, byScore)
	i.clear()
}

func byScore(a, b genome.Organism) int { return cmp.Compare(a.Score, b.Score) }

func (i *Island) chance(probability float64) bool { return i.rng.Float64() < probability }
