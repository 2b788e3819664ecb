package model

import "math"

// Tower makes one state the first of an endless, evenly spaced run of states with equal amplitudes.
// Its zero value is none.
type Tower struct {
	State   int     `json:"state"`
	Spacing float64 `json:"spacing"`
}

// extend turns the powers exp(-E·k), which begin at the origin, into Σ exp(-(E + n·spacing)·t).
func (t Tower) extend(powers []float64, origin int) {
	const lost = 1e-17 // beside 1, in a float64
	step := math.Exp(-t.Spacing)
	ratio := math.Pow(step, float64(origin))
	for k := 0; k < len(powers) && ratio > lost; k++ {
		powers[k] /= 1 - ratio
		ratio *= step
	}
}
