package model

import (
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// The sizes of a genotype trade the cost of a search against the spectra that it can describe. They
// are set by judgement, well above what data resolve.
const (
	// MaxTerms bounds the states of one correlator, and MaxStates those of a channel.
	MaxTerms  = 10
	MaxStates = 40
)

const (
	// A state at heaviestEnergy falls by 6·10⁻⁶ within one slice, so no data tell it from a heavier one.
	heaviestEnergy = 12
	// A state at the least energy falls by leastFall over the whole lattice. It is set by judgement:
	// light enough to imitate a constant, and so to show that one is needed.
	leastFall = 0.01
	// Beside a constant, a lighter state than falls by fallBesideConstant would cancel against it and
	// fit any bend. With the guard's flatEnergy, it makes a state suspect below E·T = 2.
	fallBesideConstant = 0.5
	// largestExponent keeps amplitudes at t=0 finite, with room for the data's unit: exp overflows at 709.
	largestExponent = 400
	// negligible is where a power is set to 0, well before slow subnormal numbers.
	negligible = 1e-270
)

// decays is what the models have in common whose series are sums of decaying states.
type decays struct {
	all []*series.Series
	// leastOrigins holds each series' origin for the earliest start.
	leastOrigins []int
	// A constant is one amplitude more in each series, whose curve is that of thermalCurve.
	constant bool
	thermal  float64
	// stagger multiplies every oscillating state.
	stagger float64
}

func (d *decays) Origin(series, start int) int { return max(start, d.leastOrigins[series]) }

func (d *decays) Parameters(g *genome.Genotype) int {
	if d.constant {
		return g.Parameters() + len(d.all)
	}
	return g.Parameters()
}

// energies returns a space that still lacks its sizes.
func (d *decays) energies(class Class, start int) genome.Space {
	latest, reach := max(start, 1), 1
	for _, c := range d.all {
		latest, reach = max(latest, c.LeastDepth()), max(reach, c.Reach())
	}
	least := leastFall / float64(reach)
	if d.constant {
		least = fallBesideConstant / float64(reach)
	}
	most := min(heaviestEnergy, largestExponent/float64(latest))
	return genome.Space{MinEnergy: min(d.thermal+least, most/2), MaxEnergy: most, Oscillating: class.Oscillating, Signed: class.Signed}
}

// decayBasis computes their curves from one table of exponentials.
type decayBasis struct {
	*decays
	model             Model
	start, leastDepth int
	// lags holds each series' for each spectrum, and fixed the curve of its constant.
	lags  [][2]lags
	fixed [][]float64
	// powers holds span powers of exp(-E) for each state.
	powers    []float64
	span      int
	constants []float64
	terms     [][]Term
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

func (d *decays) newBasis(m Model, space genome.Space) decayBasis {
	b := decayBasis{
		decays: d, model: m, leastDepth: series.LeastDepth(d.all),
		lags: make([][2]lags, len(d.all)), constants: make([]float64, len(d.all)),
	}
	for _, c := range d.all {
		b.fixed = append(b.fixed, d.fixedColumn(c))
		b.span, b.terms = max(b.span, c.Reach()), append(b.terms, make([]Term, 0, space.MaxTerms+1))
	}
	b.span = simd.Pad(b.span + 1 - b.leastDepth)
	b.powers = make([]float64, b.span*space.MaxStates)
	return b
}

func (b *decayBasis) SetStart(start int) {
	b.start = start
	for i, c := range b.all {
		symmetry, origin := c.Symmetry, b.Origin(i, start)
		for spectrum := range 1 + min(c.Sink, 1) {
			l := &b.lags[i][spectrum]
			l.forward, l.backward, l.stagger = l.forward[:0], l.backward[:0], l.stagger[:0]
			l.mirror = float64(symmetry.Sign)
			for _, site := range c.Sites[:c.CountFrom(start)] {
				l.forward = append(l.forward, elapsed(c, uint8(spectrum), site.T)-origin)
				l.backward = append(l.backward, max(0, (symmetry.Period-site.T-origin)*symmetry.Sign*symmetry.Sign))
				l.stagger = append(l.stagger, b.stagger*float64(1-2*(site.T&1)))
			}
		}
	}
}

// Prepare tabulates exp(-E·k) for each state. Four interleaved recurrences hide the latency of
// a multiplication.
func (b *decayBasis) Prepare(g *genome.Genotype) {
	for m, state := range g.States {
		powers := b.powers[m*b.span:][:b.span]
		x := repro.Exp(-state.Energy)
		p0, p1, p2, p3 := 1.0, x, x*x, x*x*x
		step := p2 * p2
		k := 0
		for ; k+4 <= len(powers) && p0 > negligible; k += 4 {
			next := powers[k : k+4 : k+4]
			next[0], next[1], next[2], next[3] = p0, p1, p2, p3
			p0, p1, p2, p3 = p0*step, p1*step, p2*step, p3*step
		}
		clear(powers[k:])
	}
}

// withConstant ends a series' terms with its constant, if it has one.
func (b *decayBasis) withConstant(terms []Term, series int) []Term {
	if b.constant {
		return append(terms, Term{States: [2]int{None, None}, Amplitude: &b.constants[series]})
	}
	return terms
}

func (b *decayBasis) Columns(dst []float64, g *genome.Genotype, series int, terms []Term) {
	n := len(b.all[series].Sites)
	for j := range terms {
		column, state := dst[j*n:][:n], terms[j].States[0]
		if state == None {
			copy(column, b.fixed[series])
			continue
		}
		b.decay(column, series, g, state)
	}
}

// decay writes a state's time dependence to column.
func (b *decayBasis) decay(column []float64, series int, g *genome.Genotype, state int) {
	l, powers := &b.lags[series][g.States[state].Spectrum], b.powers[state*b.span:][:b.span]
	backward, fitted := l.backward[:len(l.forward)], column[:len(l.forward)]
	for i, k := range l.forward {
		fitted[i] = powers[k] + float64(l.mirror*powers[backward[i]])
	}
	l.finish(column, g.States[state])
}

// slope writes to column the derivative of amplitude × decay by the logarithm of the energy.
func (b *decayBasis) slope(column []float64, series int, g *genome.Genotype, state int, amplitude float64) {
	l, powers := &b.lags[series][g.States[state].Spectrum], b.powers[state*b.span:][:b.span]
	backward, fitted := l.backward[:len(l.forward)], column[:len(l.forward)]
	factor := -amplitude * g.States[state].Energy
	for i, k := range l.forward {
		fitted[i] = factor * (float64(float64(k)*powers[k]) + float64(l.mirror*float64(backward[i])*powers[backward[i]]))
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
