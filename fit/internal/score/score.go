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
	s.rate(o)
}

// rate sets the score of a fit whose χ² is set, and whose curves the solver holds.
func (s *Scorer) rate(o *genome.Organism) {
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
func (s *Scorer) AIC(o *genome.Organism) float64 { return s.aic(&o.Genotype, o.Chi2) }

func (s *Scorer) aic(g *genome.Genotype, chi2 float64) float64 {
	cut, goodness := max(0, s.Points(s.Choices.Start)-s.Fitted()), &s.Choices.Goodness
	return (chi2+float64(CutCharge*goodness.Expected*float64(cut)))/goodness.Dispersion + ParameterCharge*float64(s.Model.Parameters(g))
}

// Refine reduces o, takes up to the given number of Levenberg-Marquardt steps, drops the terms
// that end at zero, and scores the result.
func (s *Scorer) Refine(o *genome.Organism, steps int) { s.Pursue(o, steps, lsq.NoGoal) }

// Pursue is Refine for a fit that is of no use unless it beats a score. It gives up when it cannot.
func (s *Scorer) Pursue(o *genome.Organism, steps int, toBeat float64) {
	g := &o.Genotype
	g.Reduce()
	if !s.Traits.Sparse {
		s.Complete(g)
	}
	enough, goal := lsq.Tolerance, lsq.NoGoal
	if s.guarded() && toBeat < lsq.NoGoal {
		goal = s.goal(g, toBeat)
		enough *= max(1, goal/float64(s.Fitted())) // A misfit widens the errors.
	}
	o.Chi2, _ = s.Approach(g, steps, enough, goal)
	states := len(g.States)
	if s.Traits.Sparse {
		DropZeroTerms(g)
	}
	if g.Reduce(); len(g.States) < states { // Priors may now act on others, and overlaps do not add up.
		s.Score(o)
		return
	}
	s.Trace(g)
	s.rate(o)
}

// goal is the χ² above which g cannot beat a score, even if the guard has no doubts.
func (s *Scorer) goal(g *genome.Genotype, toBeat float64) float64 {
	charges := s.aic(g, 0) + s.choiceCharge(g)
	if s.Traits.Sparse { // Each row may yet lose a term.
		charges -= ParameterCharge * float64(len(g.Rows))
	}
	return (toBeat - charges) * s.Choices.Goodness.Dispersion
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
