package synth

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// The families of this file draw their spectrum, lattice and noise afresh for each seed, so no fit
// can be tuned to them. Their distributions are uniform or log-uniform, and unlike the fit's priors.

var drawnFamilies = []Family{
	drawn("even", "gaps of one size, and positive amplitudes that scatter", evenTower),
	drawn("signed", "excited amplitudes of either sign", signedTower),
	drawn("anisotropic", "gaps of 0.05 to 0.15, as with a short time step", anisotropic),
	drawn("narrowing", "gaps that shrink up the tower", narrowing),
	drawn("continuum", "one or two poles under a threshold", continuum),
	drawn("plateau", "excited states that cancel over a few slices", falsePlateau),
	drawn("long", "128 or 192 slices on about 100 configurations", longLattice),
	drawn("scarce", "20 to 40 configurations", scarce),
	drawn("heavy-tailed", "noise with Student's tails", heavyTailed),
	drawn("log-normal", "noise that grows more skewed with time", logNormal),
	drawn("alternating", "a second tower with the factor (-1)^t", alternating),
	drawn("smeared", "2 to 4 correlators that share a tower", smeared),
	drawn("operators", "a matrix V.{i}{j} of 2 to 4 operators", operators),
	drawn("vacuum", "a constant beneath the states", vacuum),
	{Name: "anharmonic", Summary: "a real Monte Carlo of the anharmonic oscillator, with its exact spectrum", model: anharmonic},
}

// lottery draws one replica's model.
type lottery struct {
	*rand.Rand
	ground, gap float64
}

// towerStates reach well beyond what any slice after the first can show.
const towerStates = 14

func drawn(name, summary string, kind func(lottery) model) Family {
	return Family{Name: name, Summary: summary, model: func(o Options) model {
		l := lottery{Rand: stream(o, name)}
		l.ground, l.gap = l.logBetween(0.03, 2), l.logBetween(0.05, 1.2)
		m := kind(l)
		m.sortStates()
		return m
	}}
}

func (l lottery) between(low, high float64) float64 { return between(l.Rand, low, high) }

func (l lottery) logBetween(low, high float64) float64 {
	return low * repro.Pow(high/low, l.Float64())
}

// on puts a spectrum on a lattice on which a physicist would measure it: long enough for the ground
// state to fall, and for the first excited state to fade before the signal does.
func (l lottery) on(name string, energies, amplitudes []float64) model {
	const groundFalls, excitedFades = 4.5, 9
	gap := energies[1] - energies[0]
	periods := slices.DeleteFunc([]int{24, 32, 48, 64, 96, 128}, func(period int) bool {
		return float64(period) < max(groundFalls/energies[0], excitedFades/gap)
	})
	periods = append(periods, 192)
	return model{
		states: plain(energies...), signals: []Signal{{name, amplitudes}},
		growth: l.between(0, 0.6) * min(gap, energies[0]),
		lattice: Options{
			Period: periods[l.IntN(min(len(periods), 3))], Configurations: int(l.logBetween(60, 2000)),
			Noise: round(l.logBetween(0.005, 0.08)), TimeCorrelation: new(round(1 - l.logBetween(0.03, 0.5))),
		},
	}
}

// energies has gaps that scatter about gap·(n+1)^-narrowing.
func (l lottery) energies(narrowing float64) []float64 {
	energies := []float64{round(l.ground), round(l.ground + l.gap)}
	for n := 2; n < towerStates; n++ {
		energies = append(energies, round(energies[n-1]+float64(l.gap*l.between(0.5, 1.5)*repro.Pow(float64(n), -narrowing))))
	}
	return energies
}

// amplitudes follow a power of n, from a smeared source's to a point source's, and scatter about
// it. A share of the excited ones is negative.
func (l lottery) amplitudes(negative float64) []float64 {
	power, amplitudes := l.between(-0.7, 1.2), []float64{1}
	for n := 1; n < towerStates; n++ {
		amplitude := round(repro.Pow(float64(n+1), power) * l.logBetween(0.25, 2))
		if l.Float64() < negative {
			amplitude = -amplitude
		}
		amplitudes = append(amplitudes, amplitude)
	}
	return amplitudes
}

func evenTower(l lottery) model { return l.on("even", l.energies(0), l.amplitudes(0)) }

func signedTower(l lottery) model { return l.on("signed", l.energies(0), l.amplitudes(0.5)) }

func anisotropic(l lottery) model {
	l.ground, l.gap = l.logBetween(0.05, 0.4), l.between(0.05, 0.15)
	m := l.on("anisotropic", l.energies(0), l.amplitudes(0))
	// Such lattices are often short for their gaps, and their slices much alike.
	m.lattice.Period = 2 * int(l.between(3, 6)/l.gap)
	m.lattice.TimeCorrelation = new(round(l.between(0.85, 0.97)))
	return m
}

func narrowing(l lottery) model {
	return l.on("narrowing", l.energies(l.between(0.4, 1)), l.amplitudes(0))
}

// continuum stands for a spectral density that rises as a power from its threshold, by many states.
func continuum(l lottery) model {
	const steps = 40
	poles := 1 + l.IntN(2)
	energies, amplitudes := l.energies(0)[:poles+1], l.amplitudes(0)[:poles]
	threshold, power, weight := energies[poles], l.between(0.5, 2), l.logBetween(0.3, 3)
	energies = energies[:poles]
	for k := range steps {
		above := 0.15 * (float64(k) + 0.5) // in gaps
		energies = append(energies, round(threshold+float64(above*l.gap)))
		amplitudes = append(amplitudes, round(0.15*weight*repro.Pow(above, power)))
	}
	return l.on("continuum", energies, amplitudes)
}

// falsePlateau has a first excited state whose slope the second one cancels at an early time.
func falsePlateau(l lottery) model {
	l.gap = l.logBetween(0.15, 0.6)
	energies, amplitudes := l.energies(0)[:4], []float64{1, -round(l.between(0.15, 0.4)), 0, 0}
	first, second, flat := energies[1]-energies[0], energies[2]-energies[0], l.between(1, 1.8)/l.gap
	amplitudes[2] = round(-amplitudes[1] * first / second * repro.Exp((second-first)*flat))
	amplitudes[3] = round(-amplitudes[2] * l.between(0.1, 0.5))
	m := l.on("plateau", energies, amplitudes)
	m.growth = l.between(0.3, 0.6) * l.gap
	return m
}

func longLattice(l lottery) model {
	l.ground, l.gap = l.logBetween(0.035, 0.3), l.logBetween(0.1, 0.5)
	m := l.on("long", l.energies(l.between(0, 0.4)), l.amplitudes(0))
	m.lattice.Period, m.lattice.Configurations = 128+64*l.IntN(2), int(l.between(70, 130))
	m.lattice.TimeCorrelation = new(round(l.between(0.9, 0.98)))
	return m
}

func scarce(l lottery) model {
	m := l.on("scarce", l.energies(0), l.amplitudes(0))
	m.lattice.Configurations = int(l.between(20, 41))
	return m
}

func heavyTailed(l lottery) model {
	m := l.on("heavy", l.energies(0), l.amplitudes(0))
	m.freedom = 3 + l.IntN(3)
	return m
}

func logNormal(l lottery) model {
	m := l.on("skewed", l.energies(0), l.amplitudes(0))
	m.logVariance = l.logBetween(0.3, 6)
	return m
}

func alternating(l lottery) model {
	l.ground, l.gap = l.logBetween(0.15, 2), l.logBetween(0.2, 0.8)
	m := l.on("alternating", l.energies(0), l.amplitudes(0))
	l.ground += float64(l.between(0.2, 1) * l.gap)
	size := l.logBetween(0.1, 1) * float64(2*l.IntN(2)-1)
	amplitudes := l.amplitudes(0)
	for n, energy := range l.energies(0) {
		m.states = append(m.states, State{Energy: energy, Oscillating: true})
		m.signals[0].Amplitudes = append(m.signals[0].Amplitudes, round(size*amplitudes[n]))
	}
	return m
}

// smeared has sources that reach the first excited state ever less, and may overshoot.
func smeared(l lottery) model {
	m := l.on("c0", l.energies(l.between(0, 0.5)), l.amplitudes(0))
	for c := range 1 + l.IntN(3) {
		amplitudes, size, left := l.amplitudes(0.3), l.logBetween(0.01, 100), l.logBetween(0.1, 1)
		for n := range amplitudes {
			if amplitudes[n] *= size; n > 0 {
				amplitudes[n] *= left
			}
			amplitudes[n] = round(amplitudes[n])
		}
		m.signals = append(m.signals, Signal{fmt.Sprintf("c%d", c+1), amplitudes})
	}
	return m
}

func operators(l lottery) model {
	l.ground, l.gap = l.logBetween(0.1, 2), l.logBetween(0.15, 0.8)
	m := l.on("", l.energies(l.between(0, 0.5)), nil)
	m.lattice.Period = min(m.lattice.Period, 64) // A longer matrix takes many seconds to fit.
	overlaps := make([][]float64, 2+l.IntN(3))
	for i := range overlaps {
		for range towerStates {
			overlaps[i] = append(overlaps[i], l.between(-0.8, 0.8))
		}
		// As in a basis that was chosen for them, each low level has an operator that sees it.
		overlaps[i][0], overlaps[i][i] = l.between(0.4, 1), l.between(0.6, 1)
	}
	for _, row := range overlaps {
		for n, overlap := range row {
			row[n] = math.Round(100*overlap) / 100 // so that their products need no rounding
		}
	}
	m.factorise(overlaps)
	return m
}

func vacuum(l lottery) model {
	l.ground = l.logBetween(0.2, 1.2)
	m := l.on("vacuum", l.energies(0), l.amplitudes(0))
	// On a shorter lattice nothing tells a constant from the ground state's cosh.
	m.lattice.Period = max(m.lattice.Period, 2*int(6/l.ground))
	// It meets the ground state between the first slices and the middle.
	m.constant = repro.Exp(-l.ground * min(float64(m.lattice.Period)/2, 8/l.ground) * l.between(0.3, 1))
	return m
}

func (m *model) sortStates() {
	order := make([]int, len(m.states))
	for n := range order {
		order[n] = n
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(m.states[a].Energy, m.states[b].Energy) })
	m.states = pick(m.states, order)
	for c := range m.signals {
		m.signals[c].Amplitudes = pick(m.signals[c].Amplitudes, order)
	}
	for c := range m.sizes {
		m.sizes[c] = pick(m.sizes[c], order)
	}
}

func pick[T any](values []T, order []int) []T {
	picked := make([]T, len(order))
	for place, n := range order {
		picked[place] = values[n]
	}
	return picked
}
