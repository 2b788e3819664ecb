package posterior

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// These set how fast a chain forgets, and not what it samples. They were chosen for the most
// independent draws in a given time, on the tuning set of docs/calibration.md.
const (
	// momentumLife is the distance, in widths of the posterior, over which a momentum is renewed.
	momentumLife = 5
	// Every steadySteps the step shrinks by a random factor of up to exp(jitter), so that some
	// steps suit the narrow parts of the posterior.
	steadySteps, jitter = 16, 1
	// thresholdDrift moves the threshold of acceptance. A slow one bunches the rejections.
	thresholdDrift = 0.05
)

// chain is Hamiltonian Monte Carlo with one leapfrog step at a time and a momentum that persists
// (Horowitz, Phys. Lett. B 268, 247), accepted against a drifting threshold (Neal, arXiv:2001.11950).
type chain struct {
	density *Density
	tuning  *Tuning
	rng     *rand.Rand

	here, trial place
	// momentum and moved, the last change of place, are along the tuning's axes.
	momentum, kicked, moved []float64
	threshold, shrinkage    float64
	steps                   int
}

// place is a padded point, with the density's logarithm, its gradient, and that along the axes.
type place struct {
	x, gradient, force []float64
	log                float64
}

func newChain(d *Density, t *Tuning, start []float64, rng *rand.Rand) *chain {
	n := d.Dimension()
	vector := func() []float64 { return make([]float64, n) }
	padded := func() []float64 { return make([]float64, simd.Pad(n)) }
	c := &chain{
		density: d, tuning: t, rng: rng, threshold: rng.Float64(),
		here: place{x: padded(), gradient: padded(), force: vector()}, trial: place{x: padded(), gradient: padded(), force: vector()},
		momentum: vector(), kicked: vector(), moved: vector(),
	}
	for k := range c.momentum {
		c.momentum[k] = repro.Normal(rng)
	}
	copy(c.here.x, start)
	c.evaluate(&c.here)
	return c
}

func (c *chain) point() []float64 { return c.here.x[:len(c.momentum)] }

func (c *chain) evaluate(p *place) {
	if p.log = c.density.Log(p.gradient, p.x); p.log == impossible {
		clear(p.gradient)
	}
	n, stride := len(p.force), len(p.x)
	simd.Cross(p.force, n, p.gradient, stride, 1, c.tuning.Axes, stride, n, stride)
}

// step returns the probability with which it was accepted.
func (c *chain) step() float64 {
	if c.steps%steadySteps == 0 {
		c.shrinkage = repro.Exp(-jitter * c.rng.Float64())
	}
	c.steps++
	size := c.tuning.Step * c.shrinkage
	kept := 1 / (1 + size/momentumLife)
	fresh := math.Sqrt(1 - float64(kept*kept))
	for k, force := range c.here.force {
		c.momentum[k] = float64(kept*c.momentum[k]) + float64(fresh*repro.Normal(c.rng))
		c.kicked[k] = c.momentum[k] + float64(size/2*force)
		c.moved[k] = size * c.kicked[k]
	}
	copy(c.trial.x, c.here.x)
	simd.Combine(c.trial.x, c.tuning.Axes, len(c.trial.x), c.moved)
	c.evaluate(&c.trial)
	simd.Axpy(c.kicked, size/2, c.trial.force)
	odds := repro.Exp(c.trial.log - c.here.log + float64((simd.Dot(c.momentum, c.momentum)-simd.Dot(c.kicked, c.kicked))/2))

	if c.threshold += thresholdDrift; c.threshold > 1 {
		c.threshold -= 2
	}
	if math.Abs(c.threshold) < odds {
		c.threshold /= odds
		c.here, c.trial, c.momentum, c.kicked = c.trial, c.here, c.kicked, c.momentum
		return min(odds, 1)
	}
	clear(c.moved)
	for k := range c.momentum {
		c.momentum[k] = -c.momentum[k]
	}
	if math.IsNaN(odds) {
		return 0
	}
	return odds
}

// DrawLength is that of a draw: a point, followed by the gradient there. A draw serves wherever a point does.
func (m *Model) DrawLength() int { return 2 * m.Dimension() }

// Run returns count draws of a chain, a stride of steps apart.
func (d *Density) Run(t *Tuning, start []float64, count, stride int, rng *rand.Rand) [][]float64 {
	c := newChain(d, t, start, rng)
	cells := make([]float64, 0, count*d.DrawLength())
	for range count {
		for range stride {
			c.step()
		}
		cells = append(append(cells, c.point()...), c.here.gradient[:len(c.momentum)]...)
	}
	return slices.Collect(slices.Chunk(cells, d.DrawLength()))
}
