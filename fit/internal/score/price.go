package score

import (
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// The charges are in units of the score, where 2 is a factor e in the odds. A higher one admits
// fewer false states and misses more faint, true ones. Unless a comment gives a source, each was set
// by judgement and tuned on the synthetic families of docs/calibration.md.
const (
	// ParameterCharge is Akaike's.
	ParameterCharge = 2
	// CutCharge is for each data point that is left out. Jay and Neil (arXiv:2008.01069) derive 2,
	// with which chance alone moves a start later too often.
	CutCharge = 2.5

	// LightStateCharge is for a faint state that would change E0 or that cancels another, and for a
	// flat one. ExcitedStateCharge is for any other faint state, which does less harm.
	LightStateCharge   = 20
	ExcitedStateCharge = 3
	// spikeCharge exceeds CutCharge, so that a start one slice later beats a spike.
	spikeCharge = 6
	// lightTermCharge is for a correlator's lightest term, when it is faint but its state is solid
	// in another correlator.
	lightTermCharge = 5
	// cancellationCharge is for each factor e by which terms cancel beyond what is tolerated. It is
	// steep enough to act as a bound.
	cancellationCharge = 50
	// directionCharge is for each parameter of a matrix's state, whose overlaps may point wherever the
	// noise does. With Akaike's it makes Schwarz's charge for 150 points. Without it, one fit in ten
	// has a false level or a split one as its first excited state.
	directionCharge = 3
	// gapCharge is for each factor e by which two states lie closer than usual, up to mostGapCharge,
	// so that precise data can still show a close pair.
	gapCharge, mostGapCharge = 3, 18
)

// The prices below restate those charges as falls in χ², for searches that try terms without scoring.

// LeastTermPrice pays for one more amplitude.
func (s *Scorer) LeastTermPrice() float64 {
	if !s.guarded() {
		return 1 // One degree of freedom, where χ²/dof is near 1.
	}
	return ParameterCharge * s.Choices.Goodness.Dispersion
}

// TermPrice pays for a term of a state that some others of all rows hold. One that few hold adds
// to the patterns that SharingCharge counts.
func (s *Scorer) TermPrice(others, rows int) float64 {
	if others < rows/2 && s.guarded() {
		return s.LeastTermPrice() * (1 + repro.Log(float64(rows-others)/float64(others+1)))
	}
	return s.LeastTermPrice()
}

// FaintTermPrice is added for the lightest of a series' terms, if it is as faint as can be.
func (s *Scorer) FaintTermPrice() float64 {
	if !s.guarded() {
		return 0
	}
	return lightTermCharge * s.Choices.Goodness.Dispersion
}

// LightTermPrice is the share of that which term j pays, as the lightest of several in series i.
func (s *Scorer) LightTermPrice(g *genome.Genotype, i int, terms []model.Term, j int) float64 {
	price := s.FaintTermPrice()
	if price == 0 {
		return 0
	}
	doubt, _ := s.doubt(g, i, terms, j)
	return price * doubt
}
