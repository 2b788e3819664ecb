package average

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/ladder"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/genome"
)

// withAllTerms refits a form with the terms that it lacks. A term that the data do not need is as
// likely small as absent, so this form weighs as much as the one that it completes. Its amplitudes
// are signed, since a bound on terms near 0 would let noise pull the energies one way only.
func (s *averager) withAllTerms(o *genome.Organism, limit float64) (Form, bool) {
	dense := s.Copy(o)
	if s.completeAmongKin(&dense.Genotype); o.Score > limit || dense.Parameters() == o.Parameters() || s.Dof(&dense.Genotype) < 1 {
		return Form{}, false
	}
	s.Variant.Signed = true
	dense.Chi2, _ = s.Minimize(&dense.Genotype, ladder.Steps)
	f := s.newForm(dense)
	s.Variant.Signed = false
	sparse := o.Clone()
	errs := s.CurvatureErrors(&sparse.Genotype)
	for _, row := range o.Rows {
		// Terms that the data cannot tell from a correlator's ground state would only blur it.
		if ground := row[0].Index; f.Errors[ground] > mostBlur*errs[ground] {
			return Form{}, false
		}
	}
	return f, dense.Chi2 < lsq.Hopeless && slices.IsSortedFunc(dense.States, byEnergy)
}

// mostBlur is how many times a ground state's error may grow through the added terms.
const mostBlur = 6

// completeAmongKin offers each correlator the states of its kin: those that hold its ground state,
// or whose ground state it holds. Others may have other quantum numbers.
func (s *averager) completeAmongKin(g *genome.Genotype) {
	original := (&genome.Organism{Genotype: *g}).Clone()
	for r := range g.Rows {
		for k, kin := range original.Rows {
			if !areKin(&original.Genotype, r, k) {
				continue
			}
			for _, term := range kin {
				if g.Find(r, int(term.Index)) < 0 && len(g.Rows[r]) < s.Space.MaxTerms {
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

// AnyKin reports whether one row holds the ground state of another.
func AnyKin(g *genome.Genotype) bool {
	for a := range g.Rows {
		for b := range a {
			if areKin(g, a, b) {
				return true
			}
		}
	}
	return false
}
