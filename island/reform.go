package island

import (
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// This file holds the targeted mutations, which do most of the work: each changes the form of a
// good fit, and refits it so that it can compete.

type move int

const (
	addState move = iota
	splitState
	dropState
	fuseStates
	replaceState
	flipParity
	shakeValues
	editTerms
	nudgeState
	moveCount
)

// moveWeights favour the moves that bring in a new energy.
var moveWeights = [moveCount]float64{
	addState: 2, splitState: 1, dropState: 1, fuseStates: 1, replaceState: 2,
	flipParity: 1, shakeValues: 1, editTerms: 1, nudgeState: 1,
}

// The Levenberg-Marquardt steps for a first look at a form, for a promising one, and for a winner.
const glanceSteps, finishSteps, polishSteps = 4, 30, 200

// reform applies one move to o.
func (i *Island) reform(o *genome.Organism) {
	o.Reduce()
	before := o.Score
	m := move(i.spin(int(moveCount), func(m int) float64 { return i.weight(move(m), &o.Genotype) }))
	i.apply(m, o)
	i.refit(o, before)
	if i.config.has(variationAdaptive) {
		i.credit(m, o.Score < before-noticeable)
	}
}

// weight is the relative chance of a move.
func (i *Island) weight(m move, g *genome.Genotype) float64 {
	switch {
	case (m == splitState || m == fuseStates || m == replaceState || m == nudgeState) && i.config.has(variationPaper),
		m == flipParity && !i.space.Oscillating,
		(m == editTerms || m == nudgeState) && (len(g.Rows) == 1 || i.space.Factorised),
		(m == dropState || m == fuseStates || m == replaceState) && len(g.States) == 1:
		return 0
	}
	return moveWeights[m] * (leastSuccess + i.successes[m])
}

// leastSuccess keeps a move in use that has long failed.
const leastSuccess = 0.05

// credit updates the running share of a move's mutants that beat their parent.
func (i *Island) credit(m move, improved bool) {
	const forgetting = 0.2 // The share follows about the last five tries.
	if i.successes[m] = float64(i.successes[m] * (1 - forgetting)); improved {
		i.successes[m] += forgetting
	}
}

func (i *Island) apply(m move, o *genome.Organism) {
	const shakeWidth, nudgeWidth = 0.1, 0.04 // relative: out of a valley, and about a close pair's gap
	g := &o.Genotype
	state, newcomer := i.rng.IntN(len(g.States)), i.space.RandomState(g, i.rng)
	switch paper := i.config.has(variationPaper); {
	case m == addState && paper:
		i.space.AddState(g, newcomer, i.rng)
	case m == dropState && paper:
		g.RemoveState(state)
	case m == addState:
		i.space.Offer(g, newcomer, i.rng)
	case m == dropState:
		g.Drop(state)
	case m == splitState:
		i.space.Split(g, state, i.rng)
	case m == fuseStates:
		g.Fuse(state)
	case m == replaceState:
		g.Drop(state)
		i.space.Offer(g, newcomer, i.rng)
	case m == flipParity:
		i.space.FlipParity(g, i.rng)
	case m == nudgeState: // The rows choose anew before a refit can pull the energy back.
		energy := &g.States[max(state, i.rng.IntN(len(g.States)))].Energy
		*energy = i.space.Clamp(*energy * (1 + float64(nudgeWidth*repro.Normal(i.rng))))
		i.solver.ChooseTerms(o)
	case m == editTerms:
		g.ShiftTerm(i.rng)
		i.space.MutateSharing(g, i.rng)
	default:
		i.perturb(g, shakeWidth)
	}
}

// refit takes a glance at a new form, and goes on only while it may still reach the score to beat.
// Most new forms fail, and finishing costs several times as much.
func (i *Island) refit(o *genome.Organism, toBeat float64) {
	// What more steps, and the pruning of each row, may yet gain. Higher hopes finish more forms in vain.
	const byFinishing, byRegroupingRow = 8, 2
	i.moveEnergies(o)
	steps, hope := glanceSteps, toBeat+byFinishing+byRegroupingRow*float64(len(o.Rows))
	if i.space.Factorised { // Such amplitudes start from a guess, where others are solved for.
		steps *= 2
	}
	if i.config.has(variationPaper) {
		i.solver.Refine(o, steps)
		return
	}
	if i.solver.Pursue(o, steps, hope); o.Score > hope {
		return
	}
	i.solver.ChooseTerms(o)
	if i.solver.Pursue(o, glanceSteps, toBeat); o.Score < toBeat+byFinishing {
		i.solver.Pursue(o, finishSteps, toBeat)
	}
	if o.Score < toBeat-noticeable {
		i.solver.Pursue(o, polishSteps, toBeat)
	}
}
