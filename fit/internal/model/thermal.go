package model

import (
	"math"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/internal/repro"
)

// Two hadrons may go opposite ways around the lattice. That adds a term which falls with the difference
// of their energies, and is constant if they are alike.

// thermalCurve is that term at time t. It is near 1 on a series' first slice.
func (d *decays) thermalCurve(c *series.Series, t int) float64 {
	if d.thermal == 0 {
		return 1
	}
	value := repro.Exp(-d.thermal * float64(t-c.LeastDepth()))
	if period := c.ThermalPeriod(); period > 0 {
		value += math.Copysign(repro.Exp(-d.thermal*float64(period-t-c.LeastDepth())), float64(c.Symmetry.Sign))
	}
	return value
}

// fixedColumn holds the curve on each site of a series, if the model has it.
func (d *decays) fixedColumn(c *series.Series) (column []float64) {
	for i := 0; i < len(c.Sites) && d.constant; i++ {
		column = append(column, d.thermalCurve(c, c.Sites[i].T))
	}
	return column
}

// constantUnit turns the curve's amplitude into the one that a result reports.
func (d *decays) constantUnit(c *series.Series) float64 {
	period := c.ThermalPeriod()
	unit := float64(c.Unit * repro.Exp(d.thermal*(float64(c.LeastDepth())-float64(float64(period)/2))))
	if d.thermal > 0 && period > 0 {
		return 2 * unit
	}
	return unit
}
