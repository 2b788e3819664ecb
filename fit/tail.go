package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/genome"
)

// A spectrum does not end. The heaviest state of a fit stands in for all that lie above it, comes
// out too heavy, and drags the others up with it. One more free state is no remedy, because the
// data cannot hold it up and it collapses. So the average also has forms in which the heaviest
// state begins an endless, evenly spaced tower. They have no more parameters than the plain form.

// tail is such a tower. Its zero value is none.
type tail struct {
	State   int     `json:"state"`
	Spacing float64 `json:"spacing"`
}

// tailSpacings are the spacings to try, as fractions of the mean gap below.
var tailSpacings = [...]float64{0.3, 0.7}

// applyTail turns one state's powers exp(-E·t) into Σ exp(-(E + n·spacing)·t).
func (s *Solver) applyTail() {
	if s.variant.Tail.Spacing == 0 {
		return
	}
	step := math.Exp(-s.variant.Tail.Spacing)
	ratio := math.Pow(step, float64(max(s.start, s.earliest, 1)))
	powers := s.powers[s.variant.Tail.State*s.span:][:s.span]
	for k := 0; k < len(powers) && ratio > 1e-17; k++ {
		powers[k] /= 1 - ratio
		ratio *= step
	}
}

// withTails refits a reduced form with each tower, unless its score is beyond the limit. A form of
// one level has no gap of its own, and takes the best form's or else its own energy.
func (s *Solver) withTails(o, best *genome.Organism, limit float64) []form {
	heaviest, gap := topOfTower(o.States)
	if gap == 0 {
		_, gap = topOfTower(best.States)
	}
	if gap == 0 && heaviest >= 0 {
		gap = min(o.States[heaviest].Energy, 1)
	}
	if heaviest < 0 || o.Score > limit {
		return nil
	}
	defer func() { s.variant.Tail = tail{} }()
	var forms []form
	for _, fraction := range tailSpacings {
		s.variant.Tail = tail{State: heaviest, Spacing: fraction * gap}
		refit := s.carry(o, s.start)
		if levelOf(o.States, heaviest) > 0 {
			refit.States[heaviest].Energy = s.space.Clamp(refit.States[heaviest].Energy - gap/4)
		}
		refit.Chi2, _ = s.minimize(&refit.Genotype, ladderSteps)
		if refit.Chi2 < hopeless && slices.IsSortedFunc(refit.States, byEnergy) {
			s.evaluate(&refit.Genotype)
			refit.Score = s.aic(&refit) + s.guard(&refit.Genotype)
			forms = append(forms, s.newForm(refit))
		}
	}
	return forms
}

// topOfTower returns the heaviest state that does not oscillate, or -1, and the mean gap below it.
func topOfTower(states []genome.State) (heaviest int, gap float64) {
	heaviest = -1
	lightest := slices.IndexFunc(states, func(state genome.State) bool { return !state.Oscillating })
	for m, state := range states {
		if !state.Oscillating {
			heaviest, gap = m, (state.Energy-states[lightest].Energy)/float64(max(levelOf(states, m), 1))
		}
	}
	return heaviest, gap
}

func byEnergy(a, b genome.State) int { return cmp.Compare(a.Energy, b.Energy) }
