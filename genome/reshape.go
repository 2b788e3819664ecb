package genome

import (
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/internal/repro"
)

// The mutations in this file go beyond the paper's. They expect a refit to follow, so they do not
// conserve amplitudes, but leave starting values that suit a matrix's overlaps. Each takes a
// reduced genotype and leaves it reduced.

// Offer gives a new state to every row that has room, with a small amplitude.
func (s Space) Offer(g *Genotype, state State, rng *rand.Rand) {
	const smallness = 0.3 // of the row's others, by judgement: it must move χ² but not spoil the fit
	if len(g.States) == s.MaxStates {
		return
	}
	g.States = append(g.States, state)
	for r, row := range g.Rows {
		if len(row) < s.MaxTerms {
			amplitude := smallness * typicalAmplitude(row) * repro.Normal(rng)
			if !s.allows(state, amplitude) {
				amplitude = -amplitude
			}
			g.Rows[r] = append(row, Term{Amplitude: amplitude, Index: uint8(len(g.States) - 1)})
		}
	}
	g.Reduce()
}

func typicalAmplitude(row []Term) float64 {
	sum := 0.0
	for _, term := range row {
		sum += math.Abs(term.Amplitude)
	}
	return sum / float64(len(row))
}

// Split replaces a state by two, one on either side of it.
func (s Space) Split(g *Genotype, state int, rng *rand.Rand) {
	const widest = 0.25 // of the energy, by judgement: wider pairs are left to Offer
	if len(g.States) == s.MaxStates {
		return
	}
	twin, gap := g.States[state], 1+float64(widest*rng.Float64())
	g.States[state].Energy, twin.Energy = s.Clamp(twin.Energy/gap), s.Clamp(twin.Energy*gap)
	g.States = append(g.States, twin)
	for r, row := range g.Rows {
		if i := g.Find(r, state); i >= 0 && len(row) < s.MaxTerms {
			// Each row turns by its own angle, so that the two states' overlaps are not parallel.
			sin, cos := repro.Sincos(math.Pi / 4 * (0.5 + float64(rng.Float64())))
			g.Rows[r] = append(row, Term{Amplitude: sin * row[i].Amplitude, Index: uint8(len(g.States) - 1)})
			g.Rows[r][i].Amplitude *= cos
		}
	}
	g.Reduce()
}

// Fuse undoes a split: it replaces a state and its nearest neighbour by one between them. Their
// amplitudes turn as a pair, so that the one state keeps as much of a matrix as it can.
func (g *Genotype) Fuse(state int) {
	other, _ := g.nearest(g.States[state], func(m int) bool { return m != state })
	if other < 0 {
		return
	}
	var excess, overlap float64
	for r := range g.Rows {
		a, b := g.amplitude(r, state), g.amplitude(r, other)
		excess, overlap = excess+float64(a*a)-float64(b*b), overlap+float64(2*a*b)
	}
	sin, cos := repro.Sincos(repro.Atan2(overlap, excess) / 2)
	for r, row := range g.Rows {
		if i := g.Find(r, state); i >= 0 {
			row[i].Amplitude *= cos
		}
		if i := g.Find(r, other); i >= 0 {
			row[i] = Term{Amplitude: sin * row[i].Amplitude, Index: uint8(state)}
		}
	}
	a, b := g.States[state].Energy, g.States[other].Energy
	g.States[state].Energy = min(max(a+float64(sin*sin*(b-a)), min(a, b)), max(a, b))
	g.Reduce()
}

func (g *Genotype) amplitude(row, state int) float64 {
	if i := g.Find(row, state); i >= 0 {
		return g.Rows[row][i].Amplitude
	}
	return 0
}

// Drop is [Genotype.RemoveState], except that the state's amplitudes are lost.
func (g *Genotype) Drop(state int) {
	for r, row := range g.Rows {
		if i := g.Find(r, state); i >= 0 && len(g.States) > 1 {
			row[i].Amplitude = 0
		}
	}
	g.RemoveState(state)
}

// ShiftTerm hands one term to the next state up or down.
func (g *Genotype) ShiftTerm(rng *rand.Rand) {
	row := g.Rows[rng.IntN(len(g.Rows))]
	term := &row[rng.IntN(len(row))]
	term.Index = uint8(min(max(int(term.Index)+2*rng.IntN(2)-1, 0), len(g.States)-1))
	g.Reduce()
}

// Merge sets g's rows from first on to those of part, a fit of those correlators alone. A state
// of part becomes one of g's if their energies agree within the relative tolerance, or if g is full.
// Once all rows are set, g must be reduced.
func (s Space) Merge(g, part *Genotype, first int, tolerance float64) {
	var renamed [1 << indexBits]uint8
	known := len(g.States)
	for m, state := range part.States {
		at, gap := g.nearest(state, func(k int) bool { return k < known || len(g.States) == s.MaxStates })
		if gap > tolerance*state.Energy && len(g.States) < s.MaxStates {
			state.Energy = s.Clamp(state.Energy)
			at, g.States = len(g.States), append(g.States, state)
		}
		renamed[m] = uint8(at)
	}
	for r, row := range part.Rows {
		g.Rows[first+r] = g.Rows[first+r][:0]
		for _, term := range row {
			g.Rows[first+r] = append(g.Rows[first+r], Term{Amplitude: term.Amplitude, Index: renamed[part.StateOf(term)]})
		}
	}
}
