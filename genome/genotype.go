// Package genome defines the genotype of von Hippel, Lewis and Petry (arXiv:0707.2788, sections 3
// and 4) and the operators that vary it. It knows no data.
//
// Operators work in place and allocate nothing once a genotype has room for its limits.
package genome

// State is one energy level.
type State struct {
	Energy float64 `json:"energy"`
	// Oscillating marks a staggered parity partner, which carries a factor (-1)^t.
	Oscillating bool `json:"oscillating"`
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
