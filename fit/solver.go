package fit

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// Solver scores and improves genotypes of one problem. It allocates nothing once made, and must
// not be shared between goroutines. No call leaves a trace in the result of a later one.
type Solver struct {
	*problem
	// start is the earliest time that is fitted, and earliest the first that any series has.
	start, earliest int
	fitted          int
	priors          []Prior
	variant         variant

	work []blockWork
	lags []lags
	// shapes holds each series' unwhitened columns, one for each term.
	shapes    [][]float64
	constants []float64
	// powers holds span powers of exp(-E) for each state.
	powers []float64
	span   int
	// overlapScales are the natural sizes of a matrix's overlaps at the start.
	overlapScales []float64
	columns       []float64
	products      []genome.Term
	// normal is the Gram matrix of the residual and the Jacobian; see linearize.
	normal, spareNormal, partial, damped []float64
	normalStride                         int
	step                                 []float64
	trial                                genome.Genotype
	// suspicion is the guard's verdict on each state of the genotype scored last.
	suspicion []float64
}

// problem lets a Solver embed its Problem without exporting the field.
type problem = Problem

// NewSolver returns a solver for the problem's own data and range.
func (p *Problem) NewSolver() *Solver {
	s := &Solver{problem: p, earliest: math.MaxInt, priors: p.settings.Priors, trial: p.space.New()}
	nonlinear, longest := p.space.MaxStates*(1+len(p.operators)), 0
	for _, c := range p.series {
		s.earliest, s.span, longest = min(s.earliest, c.firstTime()), max(s.span, c.reach()), max(longest, len(c.times))
		s.shapes = append(s.shapes, make([]float64, len(c.times)*(p.space.MaxTerms+1)))
	}
	for _, b := range p.blocks {
		linear := len(b.members) * (p.space.MaxTerms + 1)
		if p.factorised() {
			linear = len(b.members)
		}
		w := newBlockWork(b, linear, nonlinear)
		if p.factorised() {
			w.matrixTerms = make([]float64, len(b.members)*p.space.MaxStates*len(b.data))
		}
		s.work = append(s.work, w)
	}
	s.span = simd.Pad(s.span + 1 - s.earliest)
	s.powers = make([]float64, s.span*p.space.MaxStates)
	s.lags, s.constants = make([]lags, len(p.series)), make([]float64, len(p.series))
	s.overlapScales = make([]float64, len(p.operators))
	s.columns = make([]float64, longest*p.space.MaxStates)
	s.products = make([]genome.Term, 0, p.space.MaxStates)
	size := (nonlinear + 1) * simd.Pad(nonlinear+1)
	s.normal, s.spareNormal = make([]float64, size), make([]float64, size)
	s.partial, s.damped = make([]float64, size), make([]float64, size)
	s.step, s.suspicion = make([]float64, nonlinear), make([]float64, p.space.MaxStates)
	s.setStart(p.setup.Start)
	return s
}

func (s *Solver) setStart(start int) {
	s.start, s.fitted = start, s.points(start)
	for k := range s.work {
		s.work[k].rows = countFrom(s.work[k].times, start)
	}
	typical := 1.0
	for i, c := range s.series {
		s.setLags(&s.lags[i], c)
		if s.factorised() && c.row == c.col {
			typical = math.Sqrt(c.size(start))
			s.overlapScales[c.row] = typical
		}
	}
	for r := range s.overlapScales {
		if !s.hasDiagonal(r) {
			s.overlapScales[r] = typical
		}
	}
}

func (p *Problem) hasDiagonal(operator int) bool {
	return slices.ContainsFunc(p.series, func(c *series) bool { return c.row == operator && c.col == operator })
}

// carry returns a copy of a form that was fitted from another start, ready to be fitted from this.
func (s *Solver) carry(o *genome.Organism, from int) genome.Organism {
	moved := genome.Organism{Genotype: s.space.New()}
	moved.CopyFrom(o)
	if s.factorised() { // Other amplitudes are solved for afresh.
		elapsed := float64(max(s.start, s.earliest) - max(from, s.earliest))
		for _, row := range moved.Rows {
			for i, term := range row {
				row[i].Amplitude *= math.Exp(-moved.States[moved.StateOf(term)].Energy * elapsed / 2)
			}
		}
	}
	return moved
}

// Score gives o the best amplitudes for its energies, and sets its χ² and score. The overlaps of
// a matrix are not linear, so they stay as they are, and missing ones become 0.
func (s *Solver) Score(o *genome.Organism) {
	if s.factorised() {
		o.Reduce()
		s.complete(&o.Genotype)
	}
	o.Chi2 = s.evaluate(&o.Genotype)
	dof := s.dof(&o.Genotype)
	switch {
	case dof < 1 || o.Chi2 >= hopeless:
		o.Score = hopeless * float64(2-min(dof, 1))
	case s.settings.Criterion == criterionChi2Dof:
		// Scaled so that, like the AIC, it moves by about 1 when χ² does.
		o.Score = o.Chi2 / float64(dof) * float64(s.fitted)
	default:
		o.Score = s.aic(o) + s.guard(&o.Genotype)
	}
}

// hopeless stands in for the χ² or score of a form that cannot be evaluated.
const hopeless = 1e100

// cutCharge is what a form pays for each data point that it leaves out. Jay and Neil
// (arXiv:2008.01069) derive 2, which lets late starts widen the ground state's error too much.
const cutCharge = 2.5

// aic is the information criterion of a scored form.
func (s *Solver) aic(o *genome.Organism) float64 {
	cut := max(0, s.points(s.setup.Start)-s.fitted)
	return (o.Chi2+cutCharge*s.setup.Goodness.Expected*float64(cut))/s.setup.Goodness.Dispersion + 2*float64(s.parameters(&o.Genotype))
}

func (s *Solver) dof(g *genome.Genotype) int {
	dof := s.fitted - s.parameters(g)
	for _, prior := range s.priors {
		if prior.stateIn(g) >= 0 {
			dof++
		}
	}
	return dof
}

// Refine reduces o, takes up to the given number of Levenberg-Marquardt steps, drops the terms
// that end at zero, and scores the result.
func (s *Solver) Refine(o *genome.Organism, steps int) {
	o.Reduce()
	if s.factorised() {
		s.complete(&o.Genotype)
	}
	s.minimize(&o.Genotype, steps)
	if !s.factorised() {
		dropZeroTerms(&o.Genotype)
	}
	o.Reduce()
	s.Score(o)
}
