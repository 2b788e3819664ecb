package synth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

// anharmonicCurrent puts the current x², less its exact vacuum value, between two odd operators.
func anharmonicCurrent(o Options) model {
	// What runs around the lattice is exp(-E0·(Period-2T)) of the signal. This is the least exponent.
	const aroundTheLattice = 11
	l := lottery{Rand: stream(o, "spectrum")}
	osc := &oscillator{step: round(l.between(0.12, 0.2)), coupling: round(l.logBetween(0.2, 1.5)), cubic: round(l.between(1, 4))}
	m := osc.model()
	_, overlaps := osc.diagonalize(osc.operator)
	_, squares := osc.diagonalize(func(x float64) float64 { return x * x })
	vacuum, current := squares.At(0, 0), Current{Name: "x2"}
	for n := range m.states {
		for k := range m.states {
			value := float64(squares.At(2*n+1, 2*k+1) * math.Copysign(1, overlaps.At(0, 2*n+1)*overlaps.At(0, 2*k+1)))
			if n == k {
				value -= vacuum
			}
			current.Elements = append(current.Elements, MatrixElement{n, k, value})
		}
	}
	ground := m.states[0].Energy
	sinkTimes := spreadTimes(0.9/ground, 2.4/ground, 3+l.IntN(3))
	m.lines = &lines{currents: []Current{current}}
	m.lattice = Options{
		Period:         2*slices.Max(sinkTimes) + 2*int(math.Ceil(aroundTheLattice/ground/2)),
		Configurations: int(l.logBetween(400, 1200)), Noise: 0.1, SinkTimes: sinkTimes,
	}
	m.simulate = func(o Options) []sample.Correlator { return osc.simulateCurrent(o, current, vacuum) }
	return m
}

// simulateCurrent measures the three-point functions from every source time of the two-point function's paths.
func (osc *oscillator) simulateCurrent(o Options, current Current, vacuum float64) []sample.Correlator {
	var measured []sample.Correlator
	for _, sinkTime := range o.SinkTimes {
		measured = append(measured, sample.Correlator{Name: current.Line(sinkTime), Times: sinkTime + 1, Values: make([]float64, o.Configurations*(sinkTime+1))})
	}
	inserted, ends := make([]float64, 2*o.Period), make([]float64, o.Period)
	twoPoint := osc.simulate(o, func(config int, path, field []float64) {
		for t, x := range path {
			inserted[t], inserted[t+o.Period] = float64(x*x)-vacuum, float64(x*x)-vacuum
		}
		for j, sinkTime := range o.SinkTimes {
			floats.MulTo(ends, field[:o.Period], field[sinkTime:][:o.Period])
			row := measured[j].Row(config)
			for t := range row {
				row[t] += repro.Dot(ends, inserted[t:][:o.Period]) / float64(o.Period*sweepsEach)
			}
		}
	})
	return append(twoPoint, measured...)
}
