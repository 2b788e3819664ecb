// Package score rates fits with different states against each other: by the AIC, and by a guard
// against the states that noise invents.
package score

import (
	"cmp"
	"slices"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// Scorer rates the fits of its solver. A lower score is better.
type Scorer struct {
	*lsq.Solver
	// Suspicion is the guard's doubt, from 0 to 1, about each state of the genotype scored last.
	Suspicion []float64

	excess []float64
}

// New returns a scorer with a solver of its own.
func New(p *lsq.Problem) *Scorer {
	longest := 0
	for _, c := range p.Series {
		longest = max(longest, len(c.Sites))
	}
	return &Scorer{Solver: lsq.NewSolver(p), Suspicion: make([]float64, p.Space.MaxStates), excess: make([]float64, longest)}
}

// Score gives o the best linear amplitudes for its energies, and sets its χ² and score. Tied
// amplitudes stay as they are, and missing ones become 0.
func (s *Scorer) Score(o *genome.Organism) {
	if !s.Traits.Sparse {
		o.Reduce()
		s.Complete(&o.Genotype)
	}
	o.Chi2 = s.Evaluate(&o.Genotype)
	dof := s.Dof(&o.Genotype)
	switch {
	case dof < 1 || o.Chi2 >= lsq.Hopeless:
		o.Score = lsq.Hopeless * float64(2-min(dof, 1))
	case !s.guarded():
		// Scaled so that, like the AIC, it moves by about 1 when χ² does.
		o.Score = o.Chi2 / float64(dof) * float64(s.Fitted())
	default:
		o.Score = s.AIC(o) + s.Guard(&o.Genotype)
	}
}

// guarded is false for the criterion χ²/dof, which has no charges.
func (s *Scorer) guarded() bool { return s.Settings.Criterion != spec.CriterionChi2Dof }

// AIC is the information criterion of a fit whose χ² is set.
func (s *Scorer) AIC(o *genome.Organism) float64 {
	cut, goodness := max(0, s.Points(s.Choices.Start)-s.Fitted()), &s.Choices.Goodness
	return (o.Chi2+float64(CutCharge*goodness.Expected*float64(cut)))/goodness.Dispersion + ParameterCharge*float64(s.Model.Parameters(&o.Genotype))
}

// Refine reduces o, takes up to the given number of Levenberg-Marquardt steps, drops the terms
// that end at zero, and scores the result.
func (s *Scorer) Refine(o *genome.Organism, steps int) {
	o.Reduce()
	if !s.Traits.Sparse {
		s.Complete(&o.Genotype)
	}
	s.Minimize(&o.Genotype, steps)
	if s.Traits.Sparse {
		DropZeroTerms(&o.Genotype)
	}
	o.Reduce()
	s.Score(o)
}

// Compare orders fits by their scores, best first.
func Compare(a, b genome.Organism) int { return cmp.Compare(a.Score, b.Score) }

// DropZeroTerms leaves each row at least one term.
func DropZeroTerms(g *genome.Genotype) {
	for r, row := range g.Rows {
		first := row[0]
		if g.Rows[r] = slices.DeleteFunc(row, func(term genome.Term) bool { return term.Amplitude == 0 }); len(g.Rows[r]) == 0 {
			g.Rows[r] = append(g.Rows[r], first)
		}
	}
}
