package synth

import (
	"fmt"
	"math"

	"github.com/evofit/evofit/internal/repro"
)

// The families of this file hold several correlators of one ensemble, from whose fits something else
// is derived. Their spectra are fixed, so that the scatter over seeds is the true error.

// Derived is the true value of such a quantity.
type Derived struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

var physicsFamilies = []Family{
	{"hyperfine", "two mesons, ps and vector, with nearly the same noise", Options{Configurations: 300, Noise: 0.03, SharedNoise: new(0.98)}, hyperfine},
	{"pcac", "a pion's PP and AP, for its decay constant and the quark mass", Options{Configurations: 300, Noise: 0.03, SharedNoise: new(0.9)}, pcac},
	{"two-pions", "one pion and two, with a small shift and a thermal constant", Options{Configurations: 400, Noise: 0.02, SharedNoise: new(0.95)}, twoPions},
	{"momenta", "pions pi_p0 to pi_p4 of squared momenta 0 to 4, on 32 sites", Options{Configurations: 300, Noise: 0.02, SharedNoise: new(0.7)}, momenta},
}

// addHadron adds a signal with states of its own.
func (m *model) addHadron(name string, energies, amplitudes []float64) {
	m.signals = append(m.signals, Signal{name, append(make([]float64, len(m.states)), amplitudes...)})
	m.states = append(m.states, plain(energies...)...)
	for c, signal := range m.signals {
		m.signals[c].Amplitudes = append(signal.Amplitudes, make([]float64, len(m.states)-len(signal.Amplitudes))...)
	}
	m.sortStates()
}

func hyperfine(Options) (m model) {
	m.addHadron("ps", []float64{0.9, 1.28, 1.62, 2.05, 2.6}, []float64{1, 0.9, 1.2, 1.6, 2})
	m.addHadron("vector", []float64{0.95, 1.31, 1.67, 2.08, 2.7}, []float64{0.7, 0.72, 0.8, 1.2, 1.5})
	m.growth, m.derived = 0.04, []Derived{{"splitting", 0.05}}
	return m
}

// pcac obeys the Ward identity on every state: E·A of AP is twice the quark mass times A of PP.
func pcac(Options) model {
	const quarkMass = 0.012
	m := pion(Options{})
	pp, ap := m.signals[0].Amplitudes, []float64{}
	for n, state := range m.states {
		ap = append(ap, round(2*quarkMass*pp[n]/state.Energy))
	}
	m.signals, m.odd = []Signal{{"PP", pp}, {"AP", ap}}, []string{"AP"}
	m.derived = []Derived{{"quark mass", quarkMass}, {"decay constant", ap[0] * math.Sqrt(2/(pp[0]*m.states[0].Energy))}}
	return m
}

// twoPions has the constant in which the two go opposite ways around the lattice, as a state of no energy.
func twoPions(Options) (m model) {
	const mass, shift, period = 0.25, 0.012, 48
	m.addHadron("pion", []float64{mass, 0.7, 1.15, 1.8}, []float64{1, 0.7, 1.1, 1.8})
	m.addHadron("pipi", []float64{0, 2*mass + shift, 0.93, 1.38, 2}, []float64{repro.Exp(-mass * period), 1, 1.3, 2.2, 3.5})
	m.derived = []Derived{{"shift", shift}}
	return m
}

// MomentaExtent is the number of sites across the lattice of the family "momenta".
const MomentaExtent = 32

func momenta(Options) (m model) {
	const mass, speedSquared = 0.25, 0.94
	for n2 := range 5 {
		var energies, amplitudes []float64
		for n, rest := range []float64{mass, 0.68, 1.1, 1.7} {
			energy := math.Sqrt(float64(rest*rest) + float64(speedSquared*repro.Pow(2*math.Pi/MomentaExtent, 2)*float64(n2)))
			energies, amplitudes = append(energies, energy), append(amplitudes, round([]float64{1, 0.9, 1.3, 2}[n]*rest/energy))
		}
		m.addHadron(fmt.Sprint("pi_p", n2), energies, amplitudes)
	}
	m.growth, m.derived = 0.05, []Derived{{"mass", mass}, {"c2", speedSquared}}
	return m
}
