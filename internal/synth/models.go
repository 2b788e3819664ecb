package synth

import (
	"cmp"
	"fmt"
	"math"

	"github.com/evofit/evofit/internal/repro"
)

// modelFamilies need a model of their own. They too are drawn afresh for each seed.
var modelFamilies = []Family{
	{Name: Ladder, Summary: "a matrix V.{i}.{j} of many operators over as many close levels", model: ladder},
	drawn("thermal", "two unequal hadrons, with a term cosh(delta (t - T/2))", thermal),
	drawn("baryon", "a baryon, and a parity partner that runs backwards", baryon),
}

// Ladder is the family whose number of operators [Options.Operators] sets.
const Ladder = "ladder"

const mostOperators = 64

// ladder is a basis of two-hadron operators: each sees one of many close levels best, and all see
// as many heavier ones.
func ladder(o Options) model {
	l, n := lottery{Rand: stream(o, Ladder)}, cmp.Or(o.Operators, 8)
	ground, width, gap := l.between(0.25, 0.6), l.between(0.3, 0.6), l.between(0.2, 0.4)
	stray, heavy := l.between(0.3, 0.8), l.between(1, 2)
	var energies []float64
	for k := range n {
		energies = append(energies, round(ground+width*(float64(k)+l.between(-0.35, 0.35))/float64(n)))
	}
	for k := range n {
		energies = append(energies, round(ground+width+gap+float64(k)/float64(n)))
	}
	overlaps := make([][]float64, n)
	for i := range overlaps {
		for k := range energies {
			z := stray * repro.Normal(l.Rand) / math.Sqrt(float64(n))
			if k == i {
				z++
			} else if k >= n {
				z *= heavy
			}
			overlaps[i] = append(overlaps[i], math.Round(100*z)/100) // so that their products need no rounding
		}
	}
	m := model{
		states: plain(energies...), growth: l.between(0.03, 0.12),
		lattice: Options{Period: 48, Configurations: 400, Noise: round(l.logBetween(0.005, 0.03)), SharedNoise: new(0.0)},
	}
	m.factorise(overlaps)
	m.matrix = "V.{i}.{j}"
	// Its transposes would only double the size.
	signals, sizes := m.signals, m.sizes
	m.signals, m.sizes = nil, nil
	for i := range n {
		for j := i; j < n; j++ {
			m.signals = append(m.signals, Signal{fmt.Sprintf("V.%d.%d", i, j), signals[i*n+j].Amplitudes})
			m.sizes = append(m.sizes, sizes[i*n+j])
		}
	}
	return m
}

// thermal has the term in which each hadron goes its own way around the lattice.
func thermal(l lottery) model {
	period := []int{32, 48, 64, 96}[l.IntN(4)]
	light := l.between(3, 7) / float64(period)
	delta := round(light * l.between(0.3, 2.5))
	l.ground, l.gap = 2*light+delta, l.logBetween(0.15, 0.6)
	m := l.on("thermal", l.energies(l.between(0, 0.5)), l.amplitudes(0))
	m.lattice.Period, m.thermal = period, delta
	m.constant = 2 * l.logBetween(0.5, 2) * repro.Exp(-l.ground*float64(period)/2)
	return m
}

// baryon has noise that gains on the signal from both ends (Parisi and Lepage).
func baryon(l lottery) model {
	l.ground, l.gap = l.logBetween(0.25, 1), l.logBetween(0.2, 0.7)
	m := l.on("baryon", l.energies(l.between(0, 0.5)), l.amplitudes(0))
	m.baryon, m.growth = true, l.between(0.2, 0.6)*l.ground
	l.ground *= l.between(1.2, 1.7)
	size, amplitudes := l.logBetween(0.1, 1)*float64(2*l.IntN(2)-1), l.amplitudes(0)
	for n, energy := range l.energies(l.between(0, 0.5)) {
		m.states = append(m.states, State{Energy: energy, Backward: true})
		m.signals[0].Amplitudes = append(m.signals[0].Amplitudes, round(size*amplitudes[n]))
	}
	return m
}
