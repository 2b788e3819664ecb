package lsq

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// Hopeless stands in for the χ² or score of a fit that cannot be evaluated.
const Hopeless = 1e100

// Solver fits genotypes of one problem. It allocates nothing once made, and must not be shared
// between goroutines.
//
// What it fits is set by its start, Priors and the Target of each Work. All else is scratch
// memory, which describes the genotype that was evaluated last and leaves no trace in the next.
type Solver struct {
	*Problem
	Priors []spec.Prior
	Basis  model.Basis
	// Work has an entry for each group.
	Work []Work

	start, fitted int
	// curves holds each series' unwhitened columns, one for each term, and counts its fitted sites.
	curves [][]float64
	counts []int
	slopes []float64
	// jacobian holds one group's residual and slopes. The groups share it, so it stays in the cache.
	jacobian []float64
	// tied holds one series' whitened tied curves, and tiedWeights their negated amplitudes.
	tied, tiedWeights []float64
	// column is one whitened column.
	column []float64
	// columnOf gives each nonlinear parameter its column in the Jacobian of one group.
	columnOf []int
	// normal is the Gram matrix of the residual and the Jacobian; see linearize.
	normal, spareNormal, partial, damped []float64
	normalStride                         int
	step                                 []float64
	trial                                genome.Genotype
}

// NewSolver returns a solver for the problem's own data, priors and start.
func NewSolver(p *Problem) *Solver {
	s := &Solver{Problem: p, Priors: p.Settings.Priors, Basis: p.Model.NewBasis(p.Space), trial: p.Space.New()}
	nonlinear, longest := p.Space.MaxStates*p.Traits.PerState, 0
	for _, c := range p.Series {
		longest = max(longest, len(c.Sites))
		// A vector may read past the last column.
		s.curves = append(s.curves, make([]float64, len(c.Sites)*(p.Traits.LinearTerms+p.Traits.TiedTerms)+simd.Lanes))
	}
	rows := 0
	for _, g := range p.Groups {
		rows = max(rows, len(g.Data))
		s.Work = append(s.Work, newWork(g, p.Traits, nonlinear))
	}
	s.counts, s.slopes = make([]int, len(p.Series)), make([]float64, longest*p.Space.MaxStates)
	s.jacobian, s.column = make([]float64, rows*(1+nonlinear)), make([]float64, rows)
	s.tied, s.tiedWeights = make([]float64, rows*p.Traits.TiedTerms), make([]float64, p.Traits.TiedTerms)
	size := (nonlinear + 1) * simd.Pad(nonlinear+1)
	s.normal, s.spareNormal = make([]float64, size), make([]float64, size)
	s.partial, s.damped = make([]float64, size), make([]float64, size)
	s.step, s.columnOf = make([]float64, nonlinear), make([]int, nonlinear)
	s.SetStart(p.Choices.Start)
	return s
}

// SetStart restricts the fit to the sites of that depth or more.
func (s *Solver) SetStart(start int) {
	s.start, s.fitted = start, s.Points(start)
	for k := range s.Work {
		s.Work[k].rows = s.Work[k].CountFrom(start)
	}
	for i, c := range s.Series {
		s.counts[i] = c.CountFrom(start)
	}
	s.Basis.SetStart(start)
}

// Start is the least depth that is fitted.
func (s *Solver) Start() int { return s.start }

// Fitted is the number of data points from the start on.
func (s *Solver) Fitted() int { return s.fitted }

// Dof counts each prior that acts on g as a data point.
func (s *Solver) Dof(g *genome.Genotype) int {
	dof := s.fitted - s.Model.Parameters(g)
	for _, prior := range s.Priors {
		if StateOf(prior, g) >= 0 {
			dof++
		}
	}
	return dof
}

// TermCurve returns a term's values on the fitted sites of its series, for the amplitude 1.
func (s *Solver) TermCurve(series, term int) []float64 {
	return s.curves[series][term*len(s.Series[series].Sites):][:s.counts[series]]
}

// Carry returns a copy of a fit from another start, ready to be fitted from this.
func (s *Solver) Carry(o *genome.Organism, from int) genome.Organism {
	moved := s.Copy(o)
	if from != s.start {
		s.Model.Carry(&moved.Genotype, from, s.start)
	}
	return moved
}

// Copy returns a copy of o with room to grow.
func (s *Solver) Copy(o *genome.Organism) genome.Organism {
	copied := genome.Organism{Genotype: s.Space.New()}
	copied.CopyFrom(o)
	return copied
}

// OnOwnData calls do with the problem's own data in place of the targets.
func (s *Solver) OnOwnData(do func()) {
	targets := make([][]float64, len(s.Work))
	for k := range s.Work {
		targets[k], s.Work[k].Target = s.Work[k].Target, s.Work[k].Data
	}
	do()
	for k, target := range targets {
		s.Work[k].Target = target
	}
}

// Snapshot returns a problem whose own data and priors are the solver's present ones. It shares
// the targets' memory.
func (s *Solver) Snapshot() *Problem {
	q := *s.Problem
	q.Groups, q.Settings.Priors = nil, slices.Clone(s.Priors)
	for k := range s.Work {
		g := *s.Work[k].Group
		g.Data = s.Work[k].Target
		q.Groups = append(q.Groups, &g)
	}
	return &q
}
