package average

import (
	"cmp"
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/genome"
)

// A spectrum does not end. The heaviest state of a fit stands in for all that lie above it, comes
// out too heavy, and drags the others up with it. One more free state is no remedy, because the
// data cannot hold it up and it collapses. So the average also has forms in which the heaviest
// state begins an endless, evenly spaced tower. They have no more parameters than the plain form.

// towerSpacings are the spacings to try, as fractions of the mean gap below.
var towerSpacings = [...]float64{0.3, 0.7}

// withTowers refits a reduced form with each tower, unless its score is beyond the limit. A form of
// one level has no gap of its own, and takes the best form's or else its own energy.
func (s *averager) withTowers(o, best *genome.Organism, limit float64) []Form {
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
	defer func() { s.Variant.Tail = model.Tower{} }()
	var forms []Form
	for _, fraction := range towerSpacings {
		s.Variant.Tail = model.Tower{State: heaviest, Spacing: fraction * gap}
		refit := s.Copy(o)
		if lsq.Level(o.States, heaviest) > 0 {
			refit.States[heaviest].Energy = s.Space.Clamp(refit.States[heaviest].Energy - gap/4)
		}
		refit.Chi2, _ = s.Minimize(&refit.Genotype, ladder.Steps)
		if refit.Chi2 < lsq.Hopeless && slices.IsSortedFunc(refit.States, byEnergy) {
			s.Evaluate(&refit.Genotype)
			refit.Score = s.AIC(&refit) + s.Guard(&refit.Genotype)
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
			heaviest, gap = m, (state.Energy-states[lightest].Energy)/float64(max(lsq.Level(states, m), 1))
		}
	}
	return heaviest, gap
}

func byEnergy(a, b genome.State) int { return cmp.Compare(a.Energy, b.Energy) }
