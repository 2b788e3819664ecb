package ladder

import (
	"cmp"
	"slices"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/genome"
)

// This file guesses where states lie. A refit follows, so the guesses need only fall in the right
// valley. More of them find more, and each costs a glance. All are set by judgement.

// firstEnergies span the ground states of lattice data, in lattice units.
var firstEnergies = [...]float64{0.03, 0.3, 2}

// partnerRatio places the first state of a tower, relative to the lightest state of all.
const partnerRatio = 0.8

// above lists a near and a far place above a tower's heaviest state: factor·E + offset.
var above = [...]struct{ factor, offset float64 }{{1.3, 0.05}, {2, 0.5}}

// placesApart is the least ratio of two places between a matrix's states. Its overlaps tell a new state
// from its neighbours, so it passes them freely.
const placesApart = 1.3

// firstRung is the best fit of one state, or the model's own guess if that does better.
func (s *Climber) firstRung() genome.Organism {
	var candidates []genome.Organism
	for _, energy := range firstEnergies {
		candidates = append(candidates, s.oneState(energy))
	}
	if s.seeder != nil {
		if g, ok := s.seeder.Guess(s.Space); ok {
			candidates = append(candidates, genome.Organism{Genotype: g})
		}
	}
	for i := range candidates {
		s.Refine(&candidates[i], Steps)
	}
	return slices.MinFunc(candidates, score.Compare)
}

func (s *Climber) oneState(energy float64) genome.Organism {
	o := genome.Organism{Genotype: s.Space.New()}
	o.States = append(o.States, genome.State{Energy: s.Space.Clamp(energy)})
	s.Complete(&o.Genotype)
	if s.seeder != nil {
		s.seeder.SeedOnly(&o.Genotype)
	}
	return o
}

// Subset is [lsq.Problem.Subset] with a pilot of its own, of one state.
func Subset(p *lsq.Problem, first, count int) *lsq.Problem {
	members := make([]int, count)
	for k := range members {
		members[k] = first + k
	}
	q := p.Subset(members)
	s := New(q)
	q.Choices.Pilot = s.oneState(p.Choices.Pilot.States[0].Energy)
	s.Refine(&q.Choices.Pilot, Steps)
	return q
}

// vacancies lists the places for a new state: below, between and above those of each tower.
func (s *Climber) vacancies(states []genome.State) []genome.State {
	var places []genome.State
	for _, tower := range s.towers() {
		add := func(energy float64) {
			tower.Energy = s.Space.Clamp(energy)
			places = append(places, tower)
		}
		below, last := 0.0, 0.0
		for _, state := range states {
			if state.SameTower(tower) {
				if place := (cmp.Or(below, state.Energy/2) + state.Energy) / 2; s.Traits.Sparse || place > placesApart*last {
					add(place)
					last = place
				}
				below = state.Energy
			}
		}
		if below == 0 {
			add(partnerRatio * states[0].Energy)
			below = states[0].Energy
		}
		for _, place := range above {
			add(float64(place.factor*below) + place.offset)
		}
	}
	return places
}

// towers returns a state of each tower that the space allows.
func (s *Climber) towers() (towers []genome.State) {
	for spectrum := range int(s.Space.MaxSpectrum) + 1 {
		towers = append(towers, genome.State{Spectrum: uint8(spectrum)})
		if s.Space.Oscillating {
			towers = append(towers, genome.State{Spectrum: uint8(spectrum), Oscillating: true})
		}
	}
	return towers
}

// withState returns a copy of o in which every row that has room holds one more state.
func (s *Climber) withState(o *genome.Organism, state genome.State) genome.Organism {
	larger := s.Copy(o)
	larger.States = append(larger.States, state)
	for r, row := range larger.Rows {
		if len(row) < s.Space.MaxTerms {
			larger.Rows[r] = append(row, genome.Term{Index: uint8(len(o.States))})
		}
	}
	if s.seeder != nil {
		s.seeder.SeedLast(&larger.Genotype, s.Pulls(&larger.Genotype, len(o.States)))
	}
	return larger
}
