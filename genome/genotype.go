// Package genome defines the genotype of von Hippel, Lewis and Petry (arXiv:0707.2788, sections 3
// and 4) and the operators that vary it. It knows no data. "The paper" in this package is theirs.
//
// Operators work in place and allocate nothing once a genotype has room for its limits.
package genome

// State is one energy level.
type State struct {
	Energy float64 `json:"energy"`
	// Oscillating marks a staggered parity partner, which carries a factor (-1)^t.
	Oscillating bool `json:"oscillating"`
	// Spectrum tells apart the hadrons of a model that has several, such as a baryon and its parity
	// partner. It is 0 where there is one.
	Spectrum uint8 `json:"spectrum,omitempty"`
}

// SameTower reports whether two states differ in their energies alone. Levels are counted, and
// states compared and merged, within a tower.
func (s State) SameTower(other State) bool {
	return s.Oscillating == other.Oscillating && s.Spectrum == other.Spectrum
}

// Term is one state's contribution to one correlator.
type Term struct {
	Amplitude float64 `json:"amplitude"`
	// Index names a state, modulo the number of states.
	Index uint8 `json:"index"`
}

// Genotype is a candidate fit: a shared list of states, and the terms of each row. A row is a
// correlator, or an operator when the correlators form a matrix.
type Genotype struct {
	States []State  `json:"states"`
	Rows   [][]Term `json:"rows"`
}

// Organism is a genotype with its score. A lower score is fitter.
type Organism struct {
	Genotype
	Chi2  float64 `json:"chi2"`
	Score float64 `json:"score"`
}

// CopyFrom makes g equal to src, reusing g's memory.
func (g *Genotype) CopyFrom(src *Genotype) {
	g.States = append(g.States[:0], src.States...)
	if len(g.Rows) != len(src.Rows) {
		g.Rows = make([][]Term, len(src.Rows))
	}
	for r, row := range src.Rows {
		g.Rows[r] = append(g.Rows[r][:0], row...)
	}
}

// CopyFrom makes o equal to src, reusing o's memory.
func (o *Organism) CopyFrom(src *Organism) {
	o.Genotype.CopyFrom(&src.Genotype)
	o.Chi2, o.Score = src.Chi2, src.Score
}

// Clone returns a copy that shares no memory with o.
func (o *Organism) Clone() Organism {
	var clone Organism
	clone.CopyFrom(o)
	return clone
}

// StateOf returns the position in g.States of the state that term names.
func (g *Genotype) StateOf(term Term) int {
	if int(term.Index) < len(g.States) {
		return int(term.Index)
	}
	return int(term.Index) % len(g.States)
}

// Parameters counts energies and amplitudes. As in the paper's eq. 10, redundant ones count too,
// which favours reduced genotypes.
func (g *Genotype) Parameters() int {
	count := len(g.States)
	for _, row := range g.Rows {
		count += len(row)
	}
	return count
}

// Find returns the position in a row of the first term that names state, or -1.
func (g *Genotype) Find(row, state int) int {
	for i, term := range g.Rows[row] {
		if g.StateOf(term) == state {
			return i
		}
	}
	return -1
}
