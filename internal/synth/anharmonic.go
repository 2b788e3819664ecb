package synth

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// oscillator is a particle in the potential x²/2 + coupling·x⁴, on a periodic lattice of times one
// step apart. Its paths are drawn by a real Markov chain, so their noise is what the physics makes
// it, while its transfer matrix gives the exact spectrum.
type oscillator struct {
	step, coupling float64
	// cubic sets the operator x + cubic·x³, and so how strongly the excited states show.
	cubic float64
}

func anharmonic(o Options) model {
	l := lottery{Rand: stream(o, "spectrum")}
	osc := &oscillator{step: round(l.between(0.15, 0.3)), coupling: round(l.logBetween(0.2, 1.5)), cubic: round(l.between(1, 4))}
	m := osc.model()
	m.lattice = Options{Period: 48, Configurations: int(l.logBetween(150, 600)), Noise: 0.1}
	m.simulate = func(o Options) []sample.Correlator { return osc.simulate(o, func(int, []float64, []float64) {}) }
	return m
}

// model holds the exact states of the two-point function.
func (osc *oscillator) model() model {
	m := model{signals: []Signal{{Name: "anharmonic"}}}
	energies, elements := osc.diagonalize(osc.operator)
	// An odd operator reaches the odd levels alone.
	for n := 1; n < 12; n += 2 {
		m.states = append(m.states, State{Energy: energies[n]})
		m.signals[0].Amplitudes = append(m.signals[0].Amplitudes, elements.At(0, n)*elements.At(0, n))
	}
	return m
}

func (osc *oscillator) potential(x float64) float64 {
	return osc.step * x * x * (0.5 + float64(osc.coupling*x*x))
}

func (osc *oscillator) operator(x float64) float64 { return x * (1 + float64(osc.cubic*x*x)) }

// diagonalize returns the levels above the vacuum, and a function of x between them. The trapezoid
// rule on the kernel converges exponentially: the grid is far finer than its width, √step.
func (osc *oscillator) diagonalize(observable func(x float64) float64) (energies []float64, elements *mat.Dense) {
	const points, extent = 49, 4.5
	grid, operator := make([]float64, points), mat.NewDiagDense(points, nil)
	transfer := mat.NewSymDense(points, nil)
	for i := range grid {
		x := float64(extent * (2*float64(i)/(points-1) - 1))
		grid[i] = x
		operator.SetDiag(i, observable(x))
		for j, y := range grid[:i+1] {
			// The sign puts the vacuum first.
			transfer.SetSym(i, j, -repro.Exp(-(x-y)*(x-y)/(2*osc.step)-float64((float64(osc.potential(x))+float64(osc.potential(y)))/2)))
		}
	}
	values, vectors, _ := linalg.Eigen(transfer) // Its entries are finite.
	for _, value := range values {
		energies = append(energies, repro.Log(values[0]/value))
	}
	return energies, linalg.Product(vectors.T(), operator, vectors)
}

// A configuration is the average over a few sweeps, which leaves some autocorrelation.
const thermalisation, sweepsEach = 200, 12

// simulate measures the correlator from every source time. It shows each path to observe, with the
// operator's values on two periods of it.
func (osc *oscillator) simulate(o Options, observe func(config int, path, field []float64)) []sample.Correlator {
	random := stream(o, "paths")
	path, field := make([]float64, o.Period), make([]float64, 2*o.Period)
	for range thermalisation {
		osc.sweep(path, random)
	}
	c := sample.Correlator{Name: "anharmonic", Times: o.Period, Values: make([]float64, o.Configurations*o.Period)}
	for k := range o.Configurations * sweepsEach {
		osc.sweep(path, random)
		for t, x := range path {
			field[t] = osc.operator(x)
		}
		copy(field[o.Period:], field[:o.Period])
		observe(k/sweepsEach, path, field)
		row := c.Row(k / sweepsEach)
		for t := range o.Period/2 + 1 {
			sum := 0.0
			for source, value := range field[:o.Period] {
				sum += float64(value * field[source+t])
			}
			row[t] += sum / float64(o.Period*sweepsEach)
			row[(o.Period-t)%o.Period] = row[t]
		}
	}
	return []sample.Correlator{c}
}

// sweep offers each site the mirror image of its value about its neighbours' mean, which moves long
// waves quickly, and then a fresh value. Both keep the kinetic term's distribution, so the
// potential alone decides.
func (osc *oscillator) sweep(path []float64, random *rand.Rand) {
	n := len(path)
	for _, mirror := range []bool{true, true, false} {
		for t, x := range path {
			middle := float64((path[(t+n-1)%n] + path[(t+1)%n]) / 2)
			trial := 2*middle - x
			if !mirror {
				trial = middle + float64(math.Sqrt(osc.step/2)*repro.Normal(random))
			}
			if rise := float64(osc.potential(trial)) - float64(osc.potential(x)); rise <= 0 || rise < repro.Exponential(random) {
				path[t] = trial
			}
		}
	}
}
