package calibrate

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/synth"
)

// ThreePointKind is a family of three-point functions on which the error of V00 must hold.
type ThreePointKind struct {
	Name, Family string
	// SinkTimes, if not nil, replace the family's.
	SinkTimes []int
	// LargestError, if not 0, bounds the median error. It is what an average over few-state fits with a
	// ridge on the excited elements gave. Coverage must not be bought with wider errors than that.
	LargestError float64
}

// ThreePointKinds are all drawn afresh for each replica.
var ThreePointKinds = []ThreePointKind{
	{Name: synth.Nucleon, Family: synth.Nucleon, LargestError: 0.086},
	{Name: "nucleon-two", Family: synth.Nucleon, SinkTimes: []int{10, 14}, LargestError: 0.116},
	{Name: "charges", Family: "charges"},
	{Name: "transition", Family: "transition"},
	{Name: "anharmonic-current", Family: "anharmonic-current"},
}

// Estimate is one method's V00 for one current of one replica. Its error is 0 if the method gave none.
type Estimate struct {
	Seed                uint64
	Current             string
	Value, Error, Truth float64
	Resolved, OK        bool
}

// Pull is the miss in errors, and infinite if there is no estimate.
func (e Estimate) Pull() float64 {
	if pull := (e.Value - e.Truth) / e.Error; e.Error > 0 && !math.IsNaN(pull) {
		return pull
	}
	return math.Inf(1)
}

// Estimates returns the fits' V00. It leaves out odd currents, whose V00 is 0 by symmetry and would
// flatter the coverage.
func Estimates(trials []Trial) (estimates []Estimate) {
	for _, t := range trials {
		for _, current := range t.Truth.ThreePoint.Currents {
			if current.Odd {
				continue
			}
			e := Estimate{Seed: t.Seed, Current: current.Name, Truth: current.V00(), OK: t.Result.Status == fit.StatusOK}
			if k := slices.IndexFunc(t.Result.MatrixElements, func(v fit.MatrixElement) bool { return v.Current == current.Name }); k >= 0 {
				v := t.Result.MatrixElements[k]
				e.Value, e.Error, e.Resolved = v.Value, v.Error, v.Resolved
			}
			estimates = append(estimates, e)
		}
	}
	return estimates
}

// ElementCoverage says how often the error of V00 covers the truth. Shares are in percent of all
// estimates, and one that is missing is beyond 3σ.
type ElementCoverage struct {
	Count                          int
	Within1, Beyond3, Resolved, OK float64
	// A bias is positive away from 0, so that those of positive and negative elements do not cancel.
	// MedianPull is the bias in errors.
	MedianBias, MedianError, MedianPull float64
}

// CoverElements sums up some estimates.
func CoverElements(estimates []Estimate) ElementCoverage {
	var biases, errs, pulls []float64
	for _, e := range estimates {
		if outwards := math.Copysign(1, e.Truth); !math.IsInf(e.Pull(), 0) {
			biases, errs, pulls = append(biases, outwards*(e.Value-e.Truth)), append(errs, e.Error), append(pulls, outwards*e.Pull())
		}
	}
	return ElementCoverage{
		Count:      len(estimates),
		Within1:    percent(estimates, func(e Estimate) bool { return math.Abs(e.Pull()) <= 1 }),
		Beyond3:    percent(estimates, func(e Estimate) bool { return math.Abs(e.Pull()) > 3 }),
		Resolved:   percent(estimates, func(e Estimate) bool { return e.Resolved }),
		OK:         percent(estimates, func(e Estimate) bool { return e.OK }),
		MedianBias: median(biases), MedianError: median(errs), MedianPull: median(pulls),
	}
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// Failures names each target that the coverage of one kind misses.
func (k ThreePointKind) Failures(c ElementCoverage) []string {
	targets := []target{{"V00 within 1σ, %", c.Within1, 62, 88}, {"V00 beyond 3σ, %", c.Beyond3, 0, 2}}
	if k.LargestError > 0 {
		targets = append(targets, target{"median V00 error", c.MedianError, 0, k.LargestError})
	}
	return missed(targets)
}
