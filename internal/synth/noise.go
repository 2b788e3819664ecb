package synth

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

// stream returns random numbers that are independent for each seed, channel and purpose.
func stream(o Options, purpose string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %d %s", o.Seed, o.Channel, purpose))))
}

// measure adds noise to the signals. Its correlation is a product of three factors: one
// in time, one between correlators and one along the Monte Carlo history.
func measure(truth Truth, m model) []sample.Correlator {
	o := truth.Options
	random := stream(o, "noise "+m.signals[0].Name)
	shared := unitNoise(random, o)
	tails := m.tails(o)

	correlators := make([]sample.Correlator, len(m.signals))
	for c, signal := range m.signals {
		values := mix(unitNoise(random, o), shared, *o.SharedNoise)
		for t := range o.Period {
			mean, width := truth.Mean(c, t), o.Noise*m.noiseShape(truth, c, t)
			for i := t; i < len(values); i += o.Period {
				noise := values[i] * tails[i/o.Period]
				if values[i] = mean + float64(width*noise); m.logVariance > 0 {
					variance := float64(o.Noise*o.Noise) + m.logVariance*float64(2*min(t, o.Period-t))/float64(o.Period)
					values[i] = mean * repro.Exp(float64(math.Sqrt(variance)*noise)-float64(variance/2))
				}
			}
		}
		correlators[c] = sample.Correlator{Name: signal.Name, Times: o.Period, Values: values}
	}
	return correlators
}

// tails gives each configuration's noise a factor whose square averages 1.
func (m model) tails(o Options) []float64 {
	factors := slices.Repeat([]float64{1}, o.Configurations)
	if m.freedom > 0 {
		random := stream(o, "tails")
		for config := range factors {
			factors[config] = math.Sqrt(float64(m.freedom-2) / repro.ChiSquared(m.freedom).Draw(random))
		}
	}
	return factors
}

func (m model) noiseShape(truth Truth, correlator, t int) float64 {
	if m.flat {
		t = 0
	}
	amplitudes := m.signals[correlator].Amplitudes
	if m.sizes != nil {
		amplitudes = m.sizes[correlator]
	}
	size := 0.0
	for n, state := range m.states {
		size += float64(math.Abs(amplitudes[n]) * truth.decay(state, t))
	}
	return float64(size*repro.Exp(m.growth*float64(min(t, truth.Options.Period-t)))) + float64(truth.thermalTerm(t))
}

// unitNoise returns configurations × time slices of unit variance, autoregressive along both.
func unitNoise(random *rand.Rand, o Options) []float64 {
	return history(o, o.Period, func(row []float64) { fillRing(random, row, *o.TimeCorrelation) })
}

// mix gives unit noise a share of its variance from other unit noise, in place.
func mix(own, other []float64, share float64) []float64 {
	kept, taken := math.Sqrt(1-share), math.Sqrt(share)
	for i := range own {
		own[i] = float64(kept*own[i]) + float64(taken*other[i])
	}
	return own
}

// history returns a row of unit noise for each configuration, with the autocorrelation asked for.
func history(o Options, size int, fill func(row []float64)) []float64 {
	// A chain that keeps this much of each step has τ_int = (1+memory) / 2(1-memory).
	memory := (2*o.TauInt - 1) / (2*o.TauInt + 1)
	fresh := math.Sqrt(1 - float64(memory*memory))
	values := make([]float64, o.Configurations*size)
	for start := 0; start < len(values); start += size {
		fill(values[start : start+size])
		for i := start; start > 0 && i < start+size; i++ {
			values[i] = float64(memory*values[i-size]) + float64(fresh*values[i])
		}
	}
	return values
}

// fillRing draws a periodic chain of T unit Gaussians, in which those d apart have the correlation
// (r^d + r^(T-d)) / (1 + r^T).
func fillRing(random *rand.Rand, ring []float64, r float64) {
	wrap := repro.Pow(r, float64(len(ring)))
	step := math.Sqrt((1 - float64(r*r)) * (1 - wrap) / (1 + wrap))
	last := 0.0
	for t := range ring {
		last = float64(r*last) + float64(step*repro.Normal(random))
		ring[t] = last
	}
	// The chain started from 0. Starting it from its own end instead closes the ring.
	carried := last / (1 - wrap)
	for t := range ring {
		carried = float64(carried * r)
		ring[t] += carried
	}
}
