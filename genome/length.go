package genome

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The mutations in this file change a genotype's form. Each keeps the sum of every row's
// amplitudes and leaves the genotype reduced.

// MutateLength is step II of the paper's mutation algorithm: it removes one of n states with
// probability 1 - 1/n, and otherwise adds one.
func (s Space) MutateLength(g *Genotype, rng *rand.Rand) {
	g.Reduce()
	if n := len(g.States); rng.IntN(n) > 0 {
		g.RemoveState(rng.IntN(n))
	} else {
		s.AddState(g, s.RandomState(g, rng), rng)
	}
}

// AddState gives a new state to at least one row that has room, and to each other with
// probability one half.
func (s Space) AddState(g *Genotype, state State, rng *rand.Rand) {
	g.Reduce()
	if len(g.States) == s.MaxStates {
		return
	}
	g.States = append(g.States, state)
	first := rng.IntN(len(g.Rows))
	for r := range g.Rows {
		if r == first || rng.IntN(2) == 0 {
			s.addTerm(g, r, len(g.States)-1, rng)
		}
	}
	g.Reduce()
}

// RemoveState deletes one state of a reduced genotype, unless it is the only one. Its amplitudes
// pass to the nearest remaining state, of the same tower if there is one.
func (g *Genotype) RemoveState(state int) {
	heir, _ := g.nearest(g.States[state], func(m int) bool { return m != state })
	if heir < 0 {
		return
	}
	for r := range g.Rows {
		if i := g.Find(r, state); i >= 0 {
			g.Rows[r][i].Index = uint8(heir)
		}
	}
	g.Reduce()
}

// MutateSharing gives one row a term for a state that it lacks, or takes one away.
func (s Space) MutateSharing(g *Genotype, rng *rand.Rand) {
	g.Reduce()
	r, state := rng.IntN(len(g.Rows)), rng.IntN(len(g.States))
	switch i := g.Find(r, state); {
	case i < 0:
		s.addTerm(g, r, state, rng)
	case len(g.Rows[r]) > 1:
		g.Rows[r] = removeTerm(g.Rows[r], i)
	}
	g.Reduce()
}

// addTerm moves a random share of a row's amplitude to a state, if the row has room.
func (s Space) addTerm(g *Genotype, r, state int, rng *rand.Rand) {
	row := g.Rows[r]
	if len(row) == s.MaxTerms {
		return
	}
	share, moved := rng.Float64()/float64(len(row)+1), 0.0
	for i := range row {
		moved += float64(share * row[i].Amplitude)
		row[i].Amplitude *= 1 - share
	}
	g.Rows[r] = append(row, Term{Amplitude: moved, Index: uint8(state)})
}

// removeTerm shares a term's amplitude between its neighbours in a sorted row.
func removeTerm(row []Term, i int) []Term {
	amplitude := row[i].Amplitude
	row = slices.Delete(row, i, i+1)
	row[max(i-1, 0)].Amplitude += float64(amplitude / 2)
	row[min(i, len(row)-1)].Amplitude += float64(amplitude / 2)
	return row
}

// nearest returns the position of the eligible state nearest to target, or -1, and its distance.
func (g *Genotype) nearest(target State, eligible func(int) bool) (at int, gap float64) {
	at, gap = -1, math.Inf(1)
	for m, state := range g.States {
		if d := distance(target, state); d < gap && eligible(m) {
			at, gap = m, d
		}
	}
	return at, gap
}

// distance ranks states of another tower after all those of the same.
func distance(a, b State) float64 {
	const acrossTowers = 1e3 // beyond any difference of energies
	d := math.Abs(a.Energy - b.Energy)
	if !a.SameTower(b) {
		d += acrossTowers
	}
	return d
}
