package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// Problem is a channel's likelihood. It does not change once made, so goroutines may share it.
type Problem struct {
	name     string
	settings Settings
	setup    choices
	series   []*series
	blocks   []*block
	// operators names a matrix's rows, and overlapUnits gives each one's share of a series' unit.
	operators    []string
	overlapUnits []float64
	space        genome.Space
	// resamplers turn weights on bins into shifts of each block's data.
	resamplers func() []*simd.Packed
}

const (
	// A state heavier than this vanishes within one slice.
	heaviestEnergy = 12
	// largestExponent keeps amplitudes at t=0 finite.
	largestExponent = 400
	maxTerms        = 10
	maxStates       = 40
)

// NewProblem builds the likelihood of a channel from the setup that Survey chose for it.
func NewProblem(ch Channel, setup Setup) (*Problem, error) {
	a, err := checked(ch)
	if err != nil {
		return nil, err
	}
	if len(setup.Readings) == 0 {
		return nil, errors.New("the setup has nothing to fit; ask Setup.NoSignal first")
	}
	if setup.Binning.Bin < 1 || setup.Binning.Window < 1 || setup.Binning.Window > binsInWindow || !(setup.Binning.Missed >= 1 && setup.Goodness.Dispersion >= 1) {
		return nil, errors.New("the setup did not come from Survey")
	}
	var all []*series
	for _, r := range setup.Readings {
		if r.Element < 0 || r.Element >= len(a.elements) || r.Symmetry.Sign*r.Symmetry.Sign > 1 || r.Symmetry.Period > maxPeriod || r.Symmetry.Period < 0 {
			return nil, fmt.Errorf("the setup does not belong to channel %q", ch.Name)
		}
		c := newSeries(newProfile(a.elements[r.Element], r.Symmetry, setup.Binning.Bin), r)
		if c.countFrom(setup.Start) == 0 {
			return nil, fmt.Errorf("the setup leaves no slices of correlator %q", c.Name)
		}
		all = append(all, c)
	}
	p := newProblem(all, a.operators, ch.Settings, setup.choices)
	p.name = ch.Name
	return p, p.CheckGenotype(&setup.Pilot.Genotype)
}

func newProblem(all []*series, operators []string, settings Settings, setup choices) *Problem {
	p := &Problem{settings: settings, setup: setup, series: all}
	if operators != nil {
		p.normalizeMatrix(operators)
	} else {
		for _, c := range all {
			c.normalize(c.size(c.firstTime()))
		}
	}
	for _, members := range groupSeries(all) {
		p.blocks = append(p.blocks, newBlock(all, members, settings, setup.Binning.Window))
	}
	p.resamplers = sync.OnceValue(p.newResamplers)
	return p.with(setup)
}

// with returns the same data under other choices of what may describe them.
func (p *Problem) with(setup choices) *Problem {
	q := *p
	q.setup = setup
	latest, reach := setup.Start, 1
	for _, c := range p.series {
		latest, reach = max(latest, c.firstTime()), max(reach, c.reach())
	}
	q.space = genome.Space{
		Rows: len(p.series), MaxStates: min(maxTerms+2*(len(p.series)-1), maxStates), MaxTerms: maxTerms,
		MinEnergy:   0.01 / float64(reach),
		MaxEnergy:   min(heaviestEnergy, largestExponent/float64(max(latest, 1))),
		Oscillating: setup.Class.Oscillating, Signed: setup.Class.Signed,
	}
	if p.factorised() {
		q.space.Rows, q.space.Signed, q.space.Factorised = len(p.operators), true, true
		q.space.MaxStates = max(maxTerms, len(p.operators)+4)
		q.space.MaxTerms = q.space.MaxStates
	}
	return &q
}

// normalizeMatrix numbers the operators that still have a series, and gives each a unit such that
// the diagonal starts near 1.
func (p *Problem) normalizeMatrix(labels []string) {
	number := func(operator int) int {
		if !slices.Contains(p.operators, labels[operator]) {
			p.operators, p.overlapUnits = append(p.operators, labels[operator]), append(p.overlapUnits, 0)
		}
		return slices.Index(p.operators, labels[operator])
	}
	for _, c := range p.series {
		c.row, c.col = number(c.row), number(c.col)
		if c.row == c.col {
			p.overlapUnits[c.row] = math.Sqrt(c.size(c.firstTime()))
		}
	}
	for _, c := range p.series {
		units, size := p.overlapUnits, c.size(c.firstTime())
		if units[c.row] == 0 && units[c.col] == 0 {
			units[c.row] = math.Sqrt(size)
		}
		if units[c.row] == 0 {
			units[c.row] = size / units[c.col]
		} else if units[c.col] == 0 {
			units[c.col] = size / units[c.row]
		}
		c.normalize(units[c.row] * units[c.col])
	}
}

func (p *Problem) factorised() bool { return p.operators != nil }

// Space returns the genotypes that a search of this problem may visit.
func (p *Problem) Space() genome.Space { return p.space }

// Pilot returns a copy of the fit with which Survey established that the model describes the data.
func (p *Problem) Pilot() genome.Organism { return p.setup.Pilot.Clone() }

// CheckGenotype says why g cannot be scored on this problem, if it cannot.
func (p *Problem) CheckGenotype(g *genome.Genotype) error { return p.space.Check(g) }

// Dof is the number of data points less g's parameters.
func (p *Problem) Dof(g *genome.Genotype) int { return p.points(p.setup.Start) - p.parameters(g) }

// points counts the data from a start on.
func (p *Problem) points(start int) int {
	count := 0
	for _, b := range p.blocks {
		count += countFrom(b.times, start)
	}
	return count
}

func (p *Problem) parameters(g *genome.Genotype) int {
	if p.settings.Constant {
		return g.Parameters() + len(p.series)
	}
	return g.Parameters()
}
