package model

import (
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// This file turns a fit of decays into the numbers that a result reports.

// quantities lists the energies, and then the amplitude of each term of each series.
func (b *decayBasis) quantities(of Basis, g *genome.Genotype) []Quantity {
	var all []Quantity
	for m := range g.States {
		all = append(all, Quantity{Role: Energy, States: [2]int{m, None}})
	}
	for i, c := range b.all {
		for _, term := range of.Terms(g, i) {
			q := Quantity{Role: Amplitude, States: term.States, Owner: i, Name: c.Name}
			if term.States[0] == None {
				q.Role = Constant
			}
			all = append(all, q)
		}
	}
	return all
}

func (b *decayBasis) Value(g *genome.Genotype, q Quantity) (value float64, ok bool) {
	switch q.Role {
	case Energy:
		return g.States[q.States[0]].Energy, true
	case Constant:
		return b.constants[q.Owner] * b.constantUnit(b.all[q.Owner]), true
	default:
		value = b.amplitudeAtZero(g, q.Owner, q.States[0])
		return value, value != 0
	}
}

func (b *decayBasis) amplitudeAtZero(g *genome.Genotype, series, state int) float64 {
	origin := float64(b.Origin(series, b.start))
	amplitude := b.model.Amplitude(g, series, state) * b.all[series].Unit * repro.Exp(g.States[state].Energy*origin)
	if g.States[state].Oscillating {
		return amplitude * b.stagger
	}
	return amplitude
}

func (b *decayBasis) Curve(g *genome.Genotype, series, t int) float64 {
	c := b.all[series]
	value := b.constants[series] * c.Unit * b.thermalCurve(c, t)
	for m, state := range g.States {
		term := b.amplitudeAtZero(g, series, m) * propagator(c.Symmetry, state.Energy, elapsed(c, state.Spectrum, t))
		if state.Oscillating && t%2 == 1 {
			term = -term
		}
		value += term
	}
	return value
}

func propagator(symmetry sample.Symmetry, energy float64, t int) float64 {
	value := repro.Exp(-energy * float64(t))
	if symmetry.Sign != 0 {
		value += float64(float64(symmetry.Sign) * repro.Exp(-energy*float64(symmetry.Period-t)))
	}
	return value
}

// EffectiveMass is the energy of the one state that falls by ratio from t to t+step, or 0 if
// there is none.
func EffectiveMass(symmetry sample.Symmetry, t, step int, ratio float64) float64 {
	if !(ratio > 1) || !simd.Finite(ratio) {
		return 0
	}
	plain := repro.Log(ratio) / float64(step)
	if symmetry.Sign == 0 {
		return plain
	}
	// Written relative to time t, so that nothing underflows.
	fall := func(energy float64) float64 {
		sign, far := float64(symmetry.Sign), float64(symmetry.Period-2*t)
		return (1 + float64(sign*repro.Exp(-energy*far))) / (repro.Exp(-energy*float64(step)) + float64(sign*repro.Exp(-energy*(far-float64(step)))))
	}
	const lightest, bisections = 1e-6, 32
	low, high := lightest, plain+1
	if !(fall(low) < ratio) {
		return 0
	}
	for range bisections {
		if middle := (low + high) / 2; fall(middle) < ratio {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
