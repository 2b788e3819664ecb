package synth

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// Nucleon is the family on which methods for three-point functions are compared.
const Nucleon = "nucleon"

var threePointFamilies = []Family{
	drawn(Nucleon, "three-point functions of an axial charge of 1.27, at sink times 6 to 14", nucleon),
	drawn("charges", "three-point functions of 2 or 3 currents in one hadron, on all time slices", charges),
	drawn("transition", "three-point functions between two mesons, with oscillating states", transition),
	{Name: "anharmonic-current", Summary: "the anharmonic oscillator's three-point functions of x², with exact matrix elements", model: anharmonicCurrent},
}

// nucleon has the errors of a good lattice calculation: on its 800 configurations, 0.002·exp(0.17 t)
// of the two-point function, and a further 0.001·exp(0.25 T) of V00·C2(T) in the three-point functions.
func nucleon(l lottery) model {
	const states, configurations, charge = 6, 800, 1.27
	energies, amplitudes := []float64{0.5, 0.8}, []float64{1}
	for n := 1; n < states; n++ {
		amplitudes = append(amplitudes, round(l.between(0.5, 1.5)*(1+float64(0.4*float64(n-1)))))
		if n > 1 {
			energies = append(energies, round(energies[n-1]+l.between(0.25, 0.45)))
		}
	}
	axial := diagonalCurrent("gA", states, false, func(n, m int) float64 {
		switch {
		case m == 0:
			return charge
		case n == m:
			return charge * l.between(0.3, 1.1)
		case m == 1:
			return l.between(-0.35, -0.1)
		case n == 0:
			return 0.2 * repro.Normal(l.Rand)
		}
		return 0.3 * repro.Normal(l.Rand)
	})
	return model{
		states: plain(energies...), signals: []Signal{{Nucleon, amplitudes}}, forward: true, growth: 0.17,
		lines: &lines{currents: []Current{axial}, sizes: []float64{charge}, noise: 0.5, growth: 0.25, correlation: 0.7},
		lattice: Options{
			Period: 40, Configurations: configurations, Noise: 0.002 * math.Sqrt(configurations), TimeCorrelation: new(0.9),
			SinkTimes: []int{6, 7, 8, 9, 10, 11, 12, 13, 14},
		},
	}
}

// diagonalCurrent has one hadron at both ends. It asks for the elements with n ≤ m, and mirrors them.
func diagonalCurrent(name string, states int, odd bool, element func(n, m int) float64) Current {
	c := Current{Name: name, Odd: odd}
	for n := range states {
		for m := range states {
			v := MatrixElement{SourceState: n, SinkState: m}
			switch {
			case m < n && odd:
				v.Value = -c.Elements[m*states+n].Value
			case m < n:
				v.Value = c.Elements[m*states+n].Value
			case m > n || !odd:
				v.Value = round(element(n, m))
			}
			c.Elements = append(c.Elements, v)
		}
	}
	return c
}

func charges(l lottery) model {
	l.ground, l.gap = l.logBetween(0.3, 1.2), l.logBetween(0.2, 0.6)
	sinkTimes := spreadTimes(l.between(2, 3)/l.gap, l.between(4.5, 6)/l.gap, 2+l.IntN(5))
	last := slices.Max(sinkTimes)
	m := model{
		states: plain(l.energies(l.between(0, 0.5))...), signals: []Signal{{"baryon", l.amplitudes(0)}},
		forward: true, growth: l.between(0.2, 0.6) * min(l.gap, l.ground),
		lattice: Options{
			Period: 16 * (last/8 + 1), Configurations: int(l.logBetween(80, 1500)), Noise: round(l.logBetween(0.015, 0.08)),
			TimeCorrelation: new(round(l.between(0.8, 0.96))), SinkTimes: sinkTimes,
		},
	}
	m.lines = &lines{
		noise: l.logBetween(0.2, 1), growth: m.growth * l.between(1, 1.3), correlation: l.between(0.65, 0.92),
		outside: l.between(-0.3, 0.3), outsideEnergy: l.between(0.15, 0.4) * l.ground,
	}
	currents, hasOdd := 2+l.IntN(mostCurrents-1), l.IntN(3) == 0
	for k := range currents {
		size, offDiagonal := l.sign()*l.logBetween(0.1, 3), l.logBetween(0.08, 0.6)
		ground := size
		if l.IntN(6) == 0 {
			ground *= l.between(0, 0.08)
		}
		m.lines.sizes = append(m.lines.sizes, math.Abs(size))
		m.lines.currents = append(m.lines.currents, diagonalCurrent(fmt.Sprint("J", k+1), towerStates, hasOdd && k == currents-1, func(n, m int) float64 {
			switch {
			case m == 0:
				return ground
			case n == m:
				return size * l.between(-0.5, 2.5)
			}
			return size * offDiagonal * l.between(-1.5, 1.5)
		}))
	}
	return m
}

func (l lottery) sign() float64 { return float64(2*l.IntN(2) - 1) }

// spreadTimes returns distinct times that are spread evenly from first to about last.
func spreadTimes(first, last float64, count int) []int {
	times := []int{max(4, int(math.Round(first)))}
	for k := 1; k < count; k++ {
		times = append(times, max(times[k-1]+1, int(math.Round(first+(last-first)*float64(k)/float64(count-1)))))
	}
	return times
}

// transition is a semileptonic decay with staggered quarks, from a light meson at 0 to a heavy one at T.
func transition(l lottery) model {
	m := model{signals: []Signal{{Name: "light"}, {Name: "heavy"}}}
	gap, oscillates := l.logBetween(0.3, 0.65), [][2]bool{{false, true}, {false, true}, {true, true}, {true, false}}[l.IntN(4)]
	for end, ground := range []float64{l.logBetween(0.15, 0.6), l.between(0.8, 1.8)} {
		l.ground, l.gap = ground, gap*l.between(0.8, 1.25)
		m.addTower(l, end, false, l.logBetween(0.02, 1))
		if oscillates[end] {
			l.ground += float64(l.between(0.4, 1) * l.gap)
			m.addTower(l, end, true, -m.signals[end].Amplitudes[len(m.states)-transitionStates]*l.logBetween(0.05, 0.6))
		}
	}
	m.sortStates()
	size, excited := l.logBetween(0.3, 2), l.logBetween(0.25, 1)
	vector := Current{Name: "V"}
	for n, source := range m.signals[0].Amplitudes {
		for k, sink := range m.signals[1].Amplitudes {
			if source == 0 || sink == 0 {
				continue
			}
			value := size
			if len(vector.Elements) > 0 {
				value *= excited * l.between(-1.5, 1.5)
			}
			vector.Elements = append(vector.Elements, MatrixElement{n, k, round(value)})
		}
	}
	// Sink times of both parities tell the oscillating states from the others.
	sinkTimes := []int{int(l.between(5, 8) / gap)}
	for k := range 1 + l.IntN(3) {
		sinkTimes = append(sinkTimes, sinkTimes[k]+1+2*l.IntN(2))
	}
	m.growth = l.between(0, 0.08)
	m.lines = &lines{currents: []Current{vector}, sizes: []float64{size}, noise: l.logBetween(0.3, 1), growth: m.growth, correlation: l.between(0.6, 0.9)}
	m.lattice = Options{
		Period: max(48, 16*(slices.Max(sinkTimes)/6+1)), Configurations: int(l.logBetween(100, 600)), Noise: round(l.logBetween(0.004, 0.02)),
		TimeCorrelation: new(round(l.between(0.85, 0.97))), SharedNoise: new(round(l.between(0.1, 0.6))), SinkTimes: sinkTimes,
	}
	return m
}

const transitionStates = 7

// addTower adds states that only one of the signals holds.
func (m *model) addTower(l lottery, signal int, oscillating bool, size float64) {
	amplitudes := l.amplitudes(0)
	for n, energy := range l.energies(l.between(0, 0.4))[:transitionStates] {
		m.states = append(m.states, State{Energy: energy, Oscillating: oscillating})
		for c := range m.signals {
			m.signals[c].Amplitudes = append(m.signals[c].Amplitudes, 0)
		}
		// A hundredfold finer rounding than usual keeps the smallest from vanishing.
		m.signals[signal].Amplitudes[len(m.states)-1] = math.Round(1e6*size*amplitudes[n]) / 1e6
	}
}
