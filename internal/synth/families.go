package synth

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/sample"
)

// Family is a kind of data set.
type Family struct {
	Name    string
	Summary string

	defaults Options
	model    func(Options) model
}

// model is a spectrum together with the way that its noise depends on time.
type model struct {
	name    string
	states  []State
	signals []Signal
	matrix  string
	// sizes holds the amplitudes that the noise follows, where those are not the signal's own.
	sizes [][]float64
	// growth is the rate at which noise gains on the signal, away from the source.
	growth float64
	// flat makes the noise the same on every time slice.
	flat bool
	// These are those of Truth.
	constant, thermal float64
	baryon, forward   bool
	odd               []string
	derived           []Derived
	// lines, if not nil, adds three-point functions from the first signal's hadron to the last one's.
	lines *lines
	// freedom, if not 0, gives the noise Student's tails with so many degrees of freedom.
	freedom int
	// logVariance, if not 0, makes the noise log-normal. The logarithm's variance grows with the
	// distance from the source, by this much to the middle of the lattice.
	logVariance float64
	// lattice holds defaults that were drawn along with the spectrum.
	lattice Options
	// simulate, if not nil, makes the data by Monte Carlo instead of adding noise to the signals.
	simulate func(Options) []sample.Correlator
}

const mostCorrelators = 16

var families = slices.Concat(fixedFamilies, drawnFamilies, modelFamilies, threePointFamilies, physicsFamilies)

var fixedFamilies = []Family{
	{"pion", "4 states, noise in proportion to the signal", Options{Configurations: 200, Noise: 0.03}, pion},
	{"rho", "4 states, constant noise that drowns the middle of the lattice", Options{Configurations: 200, Noise: 0.002}, rho},
	{"growing", "4 states, noise that gains on the signal exponentially", Options{Configurations: 300, Noise: 0.02}, growing},
	{"tower", "7 closely spaced states", Options{Configurations: 400, Noise: 0.03}, tower},
	{"few60", "the pion on 60 configurations", Options{Configurations: 60, Noise: 0.03}, pion},
	{"few20", "the pion on 20 configurations, fewer than its time slices", Options{Configurations: 20, Noise: 0.03}, pion},
	{"autocorrelated", "the pion with an autocorrelation time of 5", Options{Configurations: 1000, Noise: 0.03, TauInt: 5}, pion},
	{"staggered", "3 plain and 2 oscillating states", Options{Configurations: 300, Noise: 0.02}, staggered},
	{"four", "4 correlators that hold 2, 3, 3 and 4 of four shared states", Options{Configurations: 400, Noise: 0.01}, four},
	{"matrix", "a 3×3 matrix V.{i}{j} with factorised, signed amplitudes", Options{Configurations: 500, Noise: 0.02}, matrix},
	{"hard", "16 correlators that share 8 states, with two close pairs", Options{Configurations: 1000, Noise: 0.01}, hard},
	{Campaign, "many channels of 2 to 16 correlators, a file each", Options{Configurations: 600, Noise: 0.03}, campaign},
}

// Families lists the kinds of data that [Generate] makes.
func Families() []Family { return slices.Clone(families) }

// Names lists the families' names.
func Names() []string {
	var names []string
	for _, family := range families {
		names = append(names, family.Name)
	}
	return names
}

func plain(energies ...float64) []State {
	states := make([]State, len(energies))
	for n, energy := range energies {
		states[n].Energy = energy
	}
	return states
}

func pion(Options) model {
	return model{states: plain(0.2, 0.6, 1.05, 1.7), signals: []Signal{{"pion", []float64{1, 0.9, 1.3, 2}}}}
}

func rho(Options) model {
	return model{states: plain(0.4, 0.85, 1.45, 2.2), signals: []Signal{{"rho", []float64{1, 1.2, 1, 0.8}}}, flat: true}
}

// growing is a vector meson whose variance decays with two pions of mass 0.25 (Parisi and Lepage).
func growing(Options) model {
	return model{states: plain(0.45, 0.85, 1.3, 1.9), signals: []Signal{{"vector", []float64{1, 1.1, 1.5, 2}}}, growth: 0.2}
}

func tower(Options) model {
	return model{
		states:  plain(0.3, 0.55, 0.78, 1, 1.25, 1.55, 1.9),
		signals: []Signal{{"tower", []float64{1, 0.8, 0.9, 1, 1.1, 1.3, 1.5}}},
	}
}

func staggered(Options) model {
	return model{
		states:  []State{{Energy: 0.5}, {Energy: 0.72, Oscillating: true}, {Energy: 0.95}, {Energy: 1.25, Oscillating: true}, {Energy: 1.6}},
		signals: []Signal{{"staggered", []float64{1, -0.35, 0.9, -0.5, 1.6}}},
		growth:  0.05,
	}
}

func four(Options) model {
	return model{states: plain(0.25, 0.5, 0.85, 1.4), signals: []Signal{
		{"c1", []float64{1, 0, 0.8, 0}},
		{"c2", []float64{0.6, 1, 0, 0.9}},
		{"c3", []float64{0, 0.7, 1.1, 0.8}},
		{"c4", []float64{0.4, 0.6, 0.9, 1.2}},
	}}
}

// matrix has a local operator, a smeared one, and one with a radial node.
func matrix(Options) model {
	overlaps := [][]float64{
		{0.7, 0.75, 0.85, 1, 1.2},
		{1, 0.35, -0.2, 0.15, -0.1},
		{0.3, -0.9, -0.45, 0.3, 0.2},
	}
	m := model{states: plain(0.35, 0.65, 0.95, 1.35, 1.9), growth: 0.05}
	m.factorise(overlaps)
	return m
}

// factorise makes the signals those of a matrix, from each operator's overlaps with the states.
func (m *model) factorise(overlaps [][]float64) {
	m.matrix, m.signals = "V.{i}{j}", nil
	for i, source := range overlaps {
		for j, sink := range overlaps {
			amplitudes, size := make([]float64, len(m.states)), make([]float64, len(m.states))
			for n := range m.states {
				amplitudes[n] = round(source[n] * sink[n])
				// An element that nearly cancels is still as noisy as its two diagonal ones.
				size[n] = (float64(source[n]*source[n]) + float64(sink[n]*sink[n])) / 2
			}
			m.signals = append(m.signals, Signal{fmt.Sprintf("V.%d%d", i, j), amplitudes})
			m.sizes = append(m.sizes, size)
		}
	}
}

func hard(Options) model {
	states := plain(0.3, 0.5, 0.55, 0.78, 1, 1.08, 1.4, 1.85)
	return model{states: states, signals: variational(rand.New(rand.NewPCG(0, 0)), len(states), mostCorrelators), growth: 0.03}
}

func campaign(o Options) model {
	random := stream(o, "spectrum")
	correlators := 2 + random.IntN(mostCorrelators-1)
	if o.Correlators > 0 {
		correlators = o.Correlators
	}
	energies := []float64{round(between(random, 0.2, 0.9))}
	for n := range min(2+correlators/4, 6) {
		energies = append(energies, round(energies[n]+between(random, 0.2, 0.5)))
	}
	return model{
		name:    fmt.Sprintf("channel%04d", o.Channel),
		states:  plain(energies...),
		growth:  between(random, 0, 0.25) * energies[0],
		signals: variational(random, len(energies), correlators),
	}
}

// variational imitates optimised operators: each correlator is dominated by one state in turn, and
// holds smaller amounts of about half of the others.
func variational(random *rand.Rand, states, correlators int) []Signal {
	signals := make([]Signal, correlators)
	for c := range signals {
		amplitudes := make([]float64, states)
		for n := range amplitudes {
			// With fewer correlators than states, the first one carries those left over.
			if n == c%states || (c == 0 && n >= correlators) {
				amplitudes[n] = round(between(random, 0.7, 1.5))
			} else if random.IntN(2) == 0 {
				amplitudes[n] = round(between(random, 0.05, 0.6))
			}
		}
		signals[c] = Signal{fmt.Sprintf("op%02d", c), amplitudes}
	}
	return signals
}

func between(random *rand.Rand, low, high float64) float64 {
	return low + float64((high-low)*random.Float64())
}

// round keeps the truth short enough to read.
func round(x float64) float64 { return math.Round(x*1e4) / 1e4 }
