package fit

import (
	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/genome"
)

// Solver scores and improves genotypes of one problem. It allocates nothing once made, and must
// not be shared between goroutines. No call leaves a trace in the result of a later one.
type Solver struct {
	*problem
	climber *ladder.Climber
}

// problem lets a Solver embed its Problem without exporting the field.
type problem = Problem

// NewSolver returns a solver for the problem's own data and range.
func (p *Problem) NewSolver() *Solver {
	p.stepOnce.Do(func() { p.stepped = p.core.Stepped() })
	return &Solver{p, ladder.New(p.stepped)}
}

// Score gives o the best amplitudes for its energies, and sets its χ² and score. The overlaps of
// a matrix are not linear, so they stay as they are, and missing ones become 0.
func (s *Solver) Score(o *genome.Organism) { s.climber.Score(o) }

// Refine reduces o, takes up to the given number of Levenberg-Marquardt steps, drops the terms
// that end at zero, and scores the result.
func (s *Solver) Refine(o *genome.Organism, steps int) { s.climber.Refine(o, steps) }

// Pursue is Refine for a fit that is of no use unless it beats a score. It gives up when it cannot.
func (s *Solver) Pursue(o *genome.Organism, steps int, toBeat float64) {
	s.climber.Pursue(o, steps, toBeat)
}

// ChooseTerms is the first half of Regroup. It does not score o.
func (s *Solver) ChooseTerms(o *genome.Organism) { s.climber.ChooseTerms(o) }

// Regroup gives each correlator in turn the best of all subsets of o's states, with the energies
// held, and then refines o. Where states lie close, no change of a single term leads there.
func (s *Solver) Regroup(o *genome.Organism, steps int) { s.climber.Regroup(o, steps) }

// Share decides anew which correlators hold which of o's states: it offers every state to every
// row, refines, takes away the terms that the data do not need, and refines again.
func (s *Solver) Share(o *genome.Organism, steps int) { s.climber.Share(o, steps) }
