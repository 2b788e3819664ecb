package series

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/fit/spec"
)

// Reading says how one element is fitted.
type Reading struct {
	Element int `json:"element"`
	// Symmetry has the Sign 0 for a plain exponential.
	Symmetry sample.Symmetry `json:"symmetry"`
	TMin     int             `json:"tmin"`
	TMax     int             `json:"tmax"`
	// Negative marks a correlator that lies below zero, as sign conventions allow.
	Negative bool `json:"negative,omitempty"`
	// Sink, if not 0, is a second end, from which a later start cuts the range too.
	Sink int `json:"sink,omitempty"`
	// Gap holds the first and last of some slices between the two ends that are not fitted.
	Gap [2]int `json:"gap,omitzero"`
}

// ModelName is the value of spec.Shape.Model that asks for a symmetry.
func ModelName(symmetry sample.Symmetry) string {
	return [...]string{spec.ModelSinh, spec.ModelExp, spec.ModelCosh}[symmetry.Sign+1]
}

// Draft is a series before it is cut, whose reading may still change.
type Draft struct {
	Whole Profile
	Reading
}

// Cut returns a new series, whose unit is still 1.
func (d Draft) Cut() *Series {
	c := &Series{Profile: d.Whole.Within(d.TMin, d.TMax), Draft: d, Unit: 1}
	if d.Sink > 0 {
		c.Profile = c.outside(d.Gap).Between(d.Sink)
	}
	return c
}

// Series is a profile cut to its fit range, with its mean and error divided by Unit.
type Series struct {
	Profile
	Draft
	Unit float64
}

// Normalize sets the unit. A negative correlator gets a negative one, and so positive amplitudes.
func (c *Series) Normalize(unit float64) {
	c.Unit = unit
	if c.Negative {
		c.Unit = -unit
	}
	for i := range c.Mean {
		c.Mean[i] /= c.Unit
		c.StdErr[i] /= unit
	}
}

// Reach is the longest time over which a state propagates in this series, forward or backward.
func (c *Series) Reach() int {
	if end := max(c.Sink, c.Symmetry.Period*c.Symmetry.Sign*c.Symmetry.Sign); end > 0 {
		return end - c.LeastDepth()
	}
	return c.LastTime()
}

// LeastDepth is the least that any of the series has.
func LeastDepth(all []*Series) int {
	least := math.MaxInt
	for _, c := range all {
		least = min(least, c.LeastDepth())
	}
	return least
}

// HasDiagonal reports whether one of the series has the operator at both ends.
func HasDiagonal(all []*Series, operator int) bool {
	return slices.ContainsFunc(all, func(c *Series) bool { return c.Diagonal() && c.Left == operator })
}

// ThermalPeriod is the lattice's extent, or 0 if it is not known.
func (c *Series) ThermalPeriod() int { return cmp.Or(c.Sink, c.Symmetry.Period, c.KnownPeriod()) }
