package fit

import (
	"math"

	"github.com/evofit/evofit/genome"
)

// negligible is where a power is set to 0, well before slow subnormal numbers.
const negligible = 1e-270

// fillPowers tabulates exp(-E·k) for each state. Four interleaved recurrences hide the latency of
// a multiplication.
func (s *Solver) fillPowers(g *genome.Genotype) {
	for m, state := range g.States {
		powers := s.powers[m*s.span:][:s.span]
		x := math.Exp(-state.Energy)
		a, b, c, d := 1.0, x, x*x, x*x*x
		step := c * c
		k := 0
		for ; k+4 <= len(powers) && a > negligible; k += 4 {
			next := powers[k : k+4 : k+4]
			next[0], next[1], next[2], next[3] = a, b, c, d
			a, b, c, d = a*step, b*step, c*step, d*step
		}
		clear(powers[k:])
	}
	s.applyTail()
}

// lags holds, for each fitted slice of a series, the times over which a state propagates to it
// from the origin, forward and around the lattice.
type lags struct {
	forward, backward []int
	// mirror is the sign of the backward part.
	mirror float64
	// stagger is the factor of an oscillating state.
	stagger []float64
}

// origin is the time at which a series' amplitudes are the states' values. Elements of a matrix
// must agree on it.
func (s *Solver) origin(c *series) int { return s.originFrom(c, s.start) }

func (s *Solver) originFrom(c *series, start int) int {
	if s.factorised() {
		return max(start, s.earliest)
	}
	return max(start, c.firstTime())
}

func (s *Solver) setLags(l *lags, c *series) {
	symmetry, origin := c.reading.Symmetry, s.origin(c)
	l.forward, l.backward, l.stagger = l.forward[:0], l.backward[:0], l.stagger[:0]
	l.mirror = float64(symmetry.Sign)
	for _, t := range c.times[:c.countFrom(s.start)] {
		l.forward = append(l.forward, t-origin)
		l.backward = append(l.backward, max(0, (symmetry.Period-t-origin)*symmetry.Sign*symmetry.Sign))
		l.stagger = append(l.stagger, s.staggerSign()*float64(1-2*(t&1)))
	}
}

// staggerSign multiplies every oscillating state. A matrix needs it, because z·z has one sign.
func (p *Problem) staggerSign() float64 {
	if p.setup.NegativeOscillation {
		return -1
	}
	return 1
}

// shape writes a state's time dependence to column.
func (s *Solver) shape(column []float64, l *lags, g *genome.Genotype, state int) {
	powers := s.powers[state*s.span:][:s.span]
	backward, fitted := l.backward[:len(l.forward)], column[:len(l.forward)]
	for i, k := range l.forward {
		fitted[i] = powers[k] + l.mirror*powers[backward[i]]
	}
	l.finish(column, g.States[state])
}

// slope writes to column the derivative of amplitude × shape by the logarithm of the energy.
func (s *Solver) slope(column []float64, l *lags, g *genome.Genotype, state int, amplitude float64) {
	powers := s.powers[state*s.span:][:s.span]
	backward, fitted := l.backward[:len(l.forward)], column[:len(l.forward)]
	factor := -amplitude * g.States[state].Energy
	for i, k := range l.forward {
		fitted[i] = factor * (float64(k)*powers[k] + l.mirror*float64(backward[i])*powers[backward[i]])
	}
	l.finish(column, g.States[state])
}

func (l *lags) finish(column []float64, state genome.State) {
	if state.Oscillating {
		for i, sign := range l.stagger {
			column[i] *= sign
		}
	}
	clear(column[len(l.forward):])
}

// termsOf returns the terms of one series. Those of a matrix element are valid until the next call.
func (s *Solver) termsOf(g *genome.Genotype, i int) []genome.Term {
	if !s.factorised() {
		return g.Rows[i]
	}
	left, right := g.Rows[s.series[i].row], g.Rows[s.series[i].col]
	s.products = s.products[:0]
	for m := range g.States {
		s.products = append(s.products, genome.Term{Amplitude: left[m].Amplitude * right[m].Amplitude, Index: uint8(m)})
	}
	return s.products
}
