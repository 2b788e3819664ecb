package threepoint

import (
	"math"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/internal/repro"
)

// Hadron is the two-point function of one end, with its own best fit.
type Hadron struct {
	*series.Series
	// Terms are the fit's states that run forwards, and Towers the first of each kind, beginning with the ground state's.
	Terms  []Term
	Towers []Tower
	// Fit holds its values from t=0 to the period, or to the end of the data.
	Fit []float64
}

// Term is a state with its amplitude at t=0.
type Term struct {
	Energy, Amplitude float64
	Oscillating       bool
}

// Tower is one of the posterior's. Its Term has the reference energy, and the scale of the amplitudes.
type Tower struct {
	Term
	// Number is its place among those of both hadrons, and First that of its first level.
	Number, First, Levels int
}

// leg is the logarithm of a state's factor in a three-point function, after some time.
func (s Term) leg(t int) float64 {
	return float64(repro.Log(math.Abs(s.Amplitude))/2) - float64(s.Energy*float64(t))
}

// sign is the staggered phase after some time.
func (s Term) sign(t int) float64 {
	if s.Oscillating {
		return float64(2*(t&1) - 1)
	}
	return 1
}

// size is the logarithm of the root of the summed squares of all states' legs. The two ends' sizes bound
// a three-point function in units of the current's norm.
func (h Hadron) size(t int) float64 {
	ground, sum := h.Towers[0].leg(t), 0.0
	for _, term := range h.Terms {
		sum += repro.Exp(2 * (term.leg(t) - ground))
	}
	return ground + float64(repro.Log(sum)/2)
}

// smoothShare is the part of the fit at time t that runs forwards and does not oscillate.
func (h Hadron) smoothShare(t int) float64 {
	sum := 0.0
	for _, term := range h.Terms {
		if term.Oscillating == h.Towers[0].Oscillating {
			sum += float64(term.Amplitude * repro.Exp(-term.Energy*float64(t)))
		}
	}
	return sum / h.Fit[t]
}

// Ends are the hadrons at the source and at the sink, which may be the same.
type Ends [2]Hadron

// EndsOf takes one hadron or two.
func EndsOf(hadrons []Hadron) Ends { return Ends{hadrons[0], hadrons[len(hadrons)-1]} }

// Sign is -1 if both two-point functions are negative, which is then taken for a convention that the
// three-point function shares.
func (e Ends) Sign() float64 {
	if e[0].Negative && e[1].Negative {
		return -1
	}
	return 1
}
