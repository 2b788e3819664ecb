package lsq

import (
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// Level counts the lighter states of the same tower.
func Level(states []genome.State, m int) int {
	level := 0
	for _, other := range states {
		if other.SameTower(states[m]) && other.Energy < states[m].Energy {
			level++
		}
	}
	return level
}

// StateAt returns the state at a level of the tower that like belongs to, or -1 if there are too few.
func StateAt(states []genome.State, like genome.State, level int) int {
	for m, state := range states {
		if state.SameTower(like) && Level(states, m) == level {
			return m
		}
	}
	return -1
}

// StateOf returns the state that a prior constrains, or -1 if g has too few.
func StateOf(prior spec.Prior, g *genome.Genotype) int {
	return StateAt(g.States, genome.State{Oscillating: prior.Oscillating, Spectrum: prior.Spectrum}, prior.Level)
}

// PriorChi2 is the priors' share of χ².
func (s *Solver) PriorChi2(g *genome.Genotype) float64 {
	chi2 := 0.0
	for _, prior := range s.Priors {
		if m := StateOf(prior, g); m >= 0 {
			pull := (prior.Mean - g.States[m].Energy) / prior.Width
			chi2 += float64(pull * pull)
		}
	}
	return chi2
}

func (s *Solver) addPriorSlopes(g *genome.Genotype) {
	for _, prior := range s.Priors {
		if m := StateOf(prior, g); m >= 0 {
			energy, row := g.States[m].Energy, s.normal[(m+1)*s.normalStride:]
			slope := energy / prior.Width
			row[0] += slope * (prior.Mean - energy) / prior.Width
			row[m+1] += float64(slope * slope)
		}
	}
}
