package synth

import (
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

// lines describes three-point functions and their noise. In proportion to its signal, a line has the
// noise of the two-point function at T, or between two hadrons that of the source's at t and the sink's
// at T-t. It has noise of its own besides.
type lines struct {
	currents []Current
	// Its own noise is Options.Noise·noise·exp(growth·T), with the correlation^(|Δt|+|ΔT|).
	noise, growth, correlation float64
	// sizes holds for each current the matrix element that its own noise follows, so that a signal
	// near 0 is as noisy as any.
	sizes []float64
	// outsideEnergy, if not 0, makes a line hold all time slices. Beyond the sink and before the source,
	// the current makes a meson of this energy, with outside times the size of the matrix element.
	outside, outsideEnergy float64
}

// measureThreePoint returns the two-point functions, then each current's lines.
func measureThreePoint(truth Truth, m model) []sample.Correlator {
	o := truth.Options
	random := stream(o, "noise "+m.signals[0].Name)
	correlators, relative := measureHadrons(truth, m, random)
	source, sink, times := relative[0], relative[len(relative)-1], correlators[0].Times
	shared := m.lines.unitNoise(random, o)
	for k, current := range m.lines.currents {
		own := mix(m.lines.unitNoise(random, o), shared, *o.SharedNoise)
		for j, sinkTime := range o.SinkTimes {
			line := sample.Correlator{Name: current.Line(sinkTime), Times: m.lines.length(o, sinkTime)}
			line.Values = make([]float64, o.Configurations*line.Times)
			for t := range line.Times {
				mean, smooth, size := m.lines.signal(truth, k, t, sinkTime)
				width := size * o.Noise * m.lines.noise * repro.Exp(m.lines.growth*float64(sinkTime))
				for config := range o.Configurations {
					inherited := source[config*times+sinkTime]
					if inside := min(t, sinkTime); len(relative) > 1 {
						inherited = source[config*times+inside] + sink[config*times+sinkTime-inside]
					}
					line.Row(config)[t] = mean + float64(smooth*inherited) + float64(width*own[(config*len(o.SinkTimes)+j)*m.lines.longest(o)+t])
				}
			}
			correlators = append(correlators, line)
		}
	}
	return correlators
}

// measureHadrons returns the two-point functions, and their noise as a share of the signal.
func measureHadrons(truth Truth, m model, random *rand.Rand) (correlators []sample.Correlator, relative [][]float64) {
	o := truth.Options
	times, fill := o.Period, fillRing
	if truth.Forward {
		times, fill = o.Period/2+1, fillChain
	}
	draw := func() []float64 {
		return history(o, times, func(row []float64) { fill(random, row, *o.TimeCorrelation) })
	}
	shared := draw()
	for c, signal := range m.signals {
		noise := mix(draw(), shared, *o.SharedNoise)
		values := make([]float64, len(noise))
		for t := range times {
			mean, smooth := truth.Mean(c, t), truth.smoothMean(c, t)
			width := o.Noise * repro.Exp(m.growth*float64(min(t, o.Period-t)))
			for i := t; i < len(values); i += times {
				noise[i] *= width
				values[i] = mean + float64(smooth*noise[i])
			}
		}
		correlators, relative = append(correlators, sample.Correlator{Name: signal.Name, Times: times, Values: values}), append(relative, noise)
	}
	return correlators, relative
}

// smoothMean leaves out the oscillating states, which may cancel the signal but not its noise.
func (truth Truth) smoothMean(correlator, t int) (sum float64) {
	for n, state := range truth.States {
		if !state.Oscillating {
			sum += float64(truth.Correlators[correlator].Amplitudes[n] * truth.decay(state, t))
		}
	}
	return sum
}

// signal returns a point's mean, the part of it that does not oscillate, and the size that its own noise follows.
func (l *lines) signal(truth Truth, current, t, sinkTime int) (mean, smooth, size float64) {
	c := l.currents[current]
	if t > sinkTime {
		_, _, size = l.signal(truth, current, sinkTime, sinkTime)
		size *= repro.Exp(-l.outsideEnergy * float64(min(t-sinkTime, truth.Options.Period-t)))
		return l.outside * size, l.outside * size, size
	}
	smooth, oscillating := truth.threePointParts(c, t, sinkTime)
	if ground := c.Elements[0]; len(truth.Correlators) == 1 {
		size = l.sizes[current] * truth.smoothMean(0, sinkTime)
	} else {
		size = l.sizes[current] * truth.smoothMean(0, t) * truth.smoothMean(1, sinkTime-t) /
			math.Sqrt(truth.Correlators[0].Amplitudes[ground.SourceState]*truth.Correlators[1].Amplitudes[ground.SinkState])
	}
	return smooth + oscillating, smooth, size
}

func (l *lines) length(o Options, sinkTime int) int {
	if l.outsideEnergy != 0 {
		return o.Period
	}
	return sinkTime + 1
}

func (l *lines) longest(o Options) int { return l.length(o, o.SinkTimes[len(o.SinkTimes)-1]) }

// unitNoise returns configurations × sink times × time slices of unit variance, autoregressive along all three.
func (l *lines) unitNoise(random *rand.Rand, o Options) []float64 {
	times := l.longest(o)
	return history(o, len(o.SinkTimes)*times, func(grid []float64) {
		for j, sinkTime := range o.SinkTimes {
			row := grid[j*times:][:times]
			if fillChain(random, row, l.correlation); j > 0 {
				mix(row, grid[(j-1)*times:], repro.Pow(l.correlation, 2*float64(sinkTime-o.SinkTimes[j-1])))
			}
		}
	})
}

// fillChain draws unit Gaussians of which those d apart have the correlation r^d.
func fillChain(random *rand.Rand, chain []float64, r float64) {
	step := math.Sqrt(1 - float64(r*r))
	chain[0] = repro.Normal(random)
	for t := 1; t < len(chain); t++ {
		chain[t] = float64(r*chain[t-1]) + float64(step*repro.Normal(random))
	}
}
