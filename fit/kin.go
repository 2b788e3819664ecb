package fit

import (
	"slices"

	"github.com/evofit/evofit/genome"
)

// withAllTerms refits a form with the terms that it lacks. A term that the data do not need is as
// likely small as absent, so this form weighs as much as the one that it completes. Its amplitudes
// are signed, since a bound on terms near 0 would let noise pull the energies one way only.
func (s *Solver) withAllTerms(o *genome.Organism, limit float64) (form, bool) {
	dense := s.carry(o, s.start)
	if s.completeAmongKin(&dense.Genotype); o.Score > limit || dense.Parameters() == o.Parameters() || s.dof(&dense.Genotype) < 1 {
		return form{}, false
	}
	s.variant.Signed = true
	dense.Chi2, _ = s.minimize(&dense.Genotype, ladderSteps)
	f := s.newForm(dense)
	s.variant.Signed = false
	sparse := o.Clone()
	errs := s.curvatureErrors(&sparse.Genotype)
	for _, row := range o.Rows {
		// Terms that the data cannot tell from a correlator's ground state would only blur it.
		if ground := row[0].Index; f.Errors[ground] > mostBlur*errs[ground] {
			return form{}, false
		}
	}
	return f, dense.Chi2 < hopeless && slices.IsSortedFunc(dense.States, byEnergy)
}

// mostBlur is how many times a ground state's error may grow through the added terms.
const mostBlur = 6

// completeAmongKin offers each correlator the states of its kin: those that hold its ground state,
// or whose ground state it holds. Others may have other quantum numbers.
func (s *Solver) completeAmongKin(g *genome.Genotype) {
	original := (&genome.Organism{Genotype: *g}).Clone()
	for r := range g.Rows {
		for k, kin := range original.Rows {
			if !areKin(&original.Genotype, r, k) {
				continue
			}
			for _, term := range kin {
				if g.Find(r, int(term.Index)) < 0 && len(g.Rows[r]) < s.space.MaxTerms {
					g.Rows[r] = append(g.Rows[r], genome.Term{Index: term.Index})
				}
			}
		}
	}
	g.Reduce()
}

func areKin(g *genome.Genotype, a, b int) bool {
	return g.Find(a, int(g.Rows[b][0].Index)) >= 0 || g.Find(b, int(g.Rows[a][0].Index)) >= 0
}

func anyKin(g *genome.Genotype) bool {
	for a := range g.Rows {
		for b := range a {
			if areKin(g, a, b) {
				return true
			}
		}
	}
	return false
}
