package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// The ladder is a greedy, deterministic fit: add the state that helps most, until none does. It is
// quick and usually right, which is enough to choose a model and a range and to seed the islands.

const (
	// glanceSteps is enough to rank the places where a state might go.
	glanceSteps = 4
	ladderSteps = 40
	// leastGain is the fall in score that counts as progress.
	leastGain = 0.01
)

// climb returns the best form that it finds from the given one, or from nothing.
func (s *Solver) climb(from *genome.Organism) genome.Organism {
	var current genome.Organism
	if from == nil {
		current = s.firstRung()
	} else {
		current = s.carry(from, s.start)
		s.Regroup(&current, ladderSteps)
	}
	best := current
	// The guard is ignored on the way up, since a form may need two more states to be sound.
	for {
		next, ok := s.bestAddition(&current)
		if !ok || !improves(s.aic(&next), s.aic(&current), leastGain) {
			break
		}
		if current = next; current.Score < best.Score {
			best = current
		}
	}
	for improved := true; improved; {
		improved = false
		for _, smaller := range s.removals(&best) {
			if improves(smaller.Score, best.Score, leastGain) {
				best, improved = smaller, true
			}
		}
	}
	return best
}

// improves asks for a relative gain too, so that no loop crawls down from an enormous score.
func improves(score, before, gain float64) bool { return score < before-max(gain, 1e-3*before) }

// firstRung is the best fit of one state, or for a matrix the GEVP's states if they do better.
func (s *Solver) firstRung() genome.Organism {
	var candidates []genome.Organism
	for _, energy := range []float64{0.03, 0.3, 2} {
		o := genome.Organism{Genotype: s.space.New()}
		o.States = append(o.States, genome.State{Energy: s.space.Clamp(energy)})
		s.complete(&o.Genotype)
		for r, scale := range s.overlapScales {
			o.Rows[r][0].Amplitude = scale
		}
		s.alignOverlaps(&o.Genotype)
		candidates = append(candidates, o)
	}
	if s.factorised() {
		if seed, ok := s.variationalSeed(); ok {
			candidates = append(candidates, seed)
		}
	}
	for i := range candidates {
		s.Refine(&candidates[i], ladderSteps)
	}
	return slices.MinFunc(candidates, byScore)
}

// alignOverlaps gives a matrix's only state the signs of the first operator's elements.
func (s *Solver) alignOverlaps(g *genome.Genotype) {
	for _, c := range s.series {
		if s.factorised() && c.row != c.col && c.row*c.col == 0 {
			term := &g.Rows[c.row+c.col][0]
			term.Amplitude = math.Copysign(term.Amplitude, c.mean[max(c.countFrom(s.start)-1, 0)])
		}
	}
}

func byScore(a, b genome.Organism) int { return cmp.Compare(a.Score, b.Score) }

func (s *Solver) bestAddition(o *genome.Organism) (best genome.Organism, ok bool) {
	candidates := s.additions(o)
	if len(candidates) == 0 {
		return best, false
	}
	best = slices.MinFunc(candidates, func(a, b genome.Organism) int { return cmp.Compare(s.aic(&a), s.aic(&b)) })
	s.Regroup(&best, ladderSteps)
	return best, best.Score < hopeless
}

// additions returns o with one more state in each gap of its spectrum, after a few steps.
func (s *Solver) additions(o *genome.Organism) []genome.Organism {
	if len(o.States) == s.space.MaxStates || s.dof(&o.Genotype) < 3 {
		return nil
	}
	var candidates []genome.Organism
	for _, state := range s.vacancies(o.States) {
		candidate := s.withState(o, state)
		s.Refine(&candidate, glanceSteps)
		candidates = append(candidates, candidate)
	}
	return candidates
}

// vacancies lists the places for a new state: below, between and above those of each parity.
func (s *Solver) vacancies(states []genome.State) []genome.State {
	var places []genome.State
	for _, oscillating := range []bool{false, true} {
		if oscillating && !s.space.Oscillating {
			continue
		}
		add := func(energy float64) {
			places = append(places, genome.State{Energy: s.space.Clamp(energy), Oscillating: oscillating})
		}
		below := 0.0
		for _, state := range states {
			if state.Oscillating == oscillating {
				add((cmp.Or(below, state.Energy/2) + state.Energy) / 2)
				below = state.Energy
			}
		}
		if below == 0 {
			add(0.8 * states[0].Energy)
			below = states[0].Energy
		}
		add(1.3*below + 0.05)
		add(2*below + 0.5)
	}
	return places
}

// withState returns a copy of o in which every row that has room holds one more state.
func (s *Solver) withState(o *genome.Organism, state genome.State) genome.Organism {
	larger := s.carry(o, s.start)
	larger.States = append(larger.States, state)
	for r, row := range larger.Rows {
		if len(row) < s.space.MaxTerms {
			larger.Rows[r] = append(row, genome.Term{Index: uint8(len(o.States))})
		}
	}
	if s.factorised() {
		s.seedOverlaps(&larger.Genotype)
	}
	return larger
}

// seedOverlaps points the last state's overlaps, which are 0, where χ² falls fastest: along the
// leading eigenvector of the amplitudes that each element would choose for it alone.
func (s *Solver) seedOverlaps(g *genome.Genotype) {
	const size = 0.2
	s.evaluate(g)
	last, n := len(g.States)-1, len(g.Rows)
	wish, shift := mat.NewSymDense(n, nil), 0.0
	for k := range s.work {
		w := &s.work[k]
		stride := w.stride()
		residual, column := w.from(len(w.linear))[:stride], w.from(len(w.linear) + 1)[:stride]
		for member, i := range w.members {
			c := s.series[i]
			w.weights[member].Mul(column, stride, stride, s.shapes[i][last*len(c.times):], len(c.times), 1)
			pull := simd.Dot(column[:w.rows], residual) * s.overlapScales[c.row] * s.overlapScales[c.col]
			if c.row != c.col {
				pull /= 2
			}
			wish.SetSym(c.row, c.col, pull)
			shift += math.Abs(pull)
		}
	}
	direction := mat.NewVecDense(n, slices.Repeat([]float64{1 / math.Sqrt(float64(n))}, n))
	var eigen mat.EigenSym
	if finite(shift) && eigen.Factorize(wish, true) {
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		direction.CopyVec(vectors.ColView(n - 1))
	}
	for r, row := range g.Rows {
		row[last].Amplitude = size * direction.AtVec(r) * s.overlapScales[r]
	}
}

// removals returns o without each of its states in turn, refitted.
func (s *Solver) removals(o *genome.Organism) []genome.Organism {
	var candidates []genome.Organism
	for m := range o.States {
		if len(o.States) > 1 {
			candidate := s.withoutState(o, m)
			s.Refine(&candidate, glanceSteps)
			s.Regroup(&candidate, ladderSteps)
			candidates = append(candidates, candidate)
		}
	}
	return candidates
}

func (s *Solver) withoutState(o *genome.Organism, m int) genome.Organism {
	smaller := s.carry(o, s.start)
	if s.factorised() { // Overlaps do not add as amplitudes do.
		for _, row := range smaller.Rows {
			row[m].Amplitude = 0
		}
	}
	smaller.RemoveState(m)
	return smaller
}
