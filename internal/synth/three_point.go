package synth

import (
	"fmt"
	"math"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// ThreePoint describes the three-point functions of a set. For a current at 0 ≤ t ≤ T they are
//
//	C3(t, T) = Σ V_nm·√|A_n·A'_m|·s_n(t)·exp(-E_n·t)·s_m(T-t)·exp(-E'_m·(T-t)),
//
// where s(t) is -(-1)^t for an oscillating state and otherwise 1. Their T are [Options.SinkTimes].
type ThreePoint struct {
	// Pattern matches their names. Source and Sink name the two-point functions, and may be equal.
	Pattern  string    `json:"pattern"`
	Source   string    `json:"source"`
	Sink     string    `json:"sink"`
	Currents []Current `json:"currents"`
}

// Current holds the matrix elements of one current, that between the ground states first.
type Current struct {
	Name string `json:"name"`
	// Odd says that its three-point functions change sign under t → T-t.
	Odd      bool            `json:"odd,omitempty"`
	Elements []MatrixElement `json:"matrix_elements"`
}

// MatrixElement is V_nm. Its states index [Truth.States].
type MatrixElement struct {
	SourceState int     `json:"source_state"`
	SinkState   int     `json:"sink_state"`
	Value       float64 `json:"value"`
}

const (
	linePattern  = "{current}.T{T}"
	mostCurrents = 3
)

// Line names the current's three-point function at one sink time.
func (c Current) Line(sinkTime int) string { return fmt.Sprintf("%s.T%d", c.Name, sinkTime) }

// V00 is the matrix element between the ground states.
func (c Current) V00() float64 { return c.Elements[0].Value }

// FitFlags returns the flags with which `evofit fit` reads the three-point functions.
func (p *ThreePoint) FitFlags() string {
	flags := fmt.Sprintf("--three-point '%s' --source %s", p.Pattern, p.Source)
	if p.Sink != p.Source {
		flags += " --sink " + p.Sink
	}
	return flags
}

// ThreePointMean returns the noiseless value of a current's three-point function at 0 ≤ t ≤ sinkTime.
func (truth Truth) ThreePointMean(c Current, t, sinkTime int) float64 {
	smooth, oscillating := truth.threePointParts(c, t, sinkTime)
	return smooth + oscillating
}

func (truth Truth) threePointParts(c Current, t, sinkTime int) (smooth, oscillating float64) {
	// The source's two-point function comes first and the sink's last.
	source, sink := truth.Correlators[0], truth.Correlators[len(truth.Correlators)-1]
	for _, v := range c.Elements {
		from, to := truth.States[v.SourceState], truth.States[v.SinkState]
		term := float64(v.Value * math.Sqrt(math.Abs(source.Amplitudes[v.SourceState]*sink.Amplitudes[v.SinkState])) *
			from.propagate(t) * to.propagate(sinkTime-t))
		if from.Oscillating || to.Oscillating {
			oscillating += term
		} else {
			smooth += term
		}
	}
	return smooth, oscillating
}

func (s State) propagate(t int) float64 {
	decay := repro.Exp(-s.Energy * float64(t))
	if s.Oscillating && t%2 == 0 {
		return -decay
	}
	return decay
}

func (o Options) validateSinkTimes(family string, threePoint bool) error {
	if !threePoint && len(o.SinkTimes) > 0 {
		return fmt.Errorf("the family %s has no three-point functions, and so no sink times", family)
	}
	for k, sinkTime := range o.SinkTimes {
		if sinkTime < 2 || sinkTime > o.Period/2 {
			return fmt.Errorf("a sink time is %d; it must lie between 2 and %d, half of the period", sinkTime, o.Period/2)
		}
		if slices.Contains(o.SinkTimes[:k], sinkTime) {
			return fmt.Errorf("the sink time %d is given twice", sinkTime)
		}
	}
	return nil
}
