// Package synth makes Monte Carlo correlators whose spectrum is known, for examples, tests,
// calibration and benchmarks. The same family and options always give the same data.
package synth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

// Options vary a family. A field left at its zero value takes the family's own.
type Options struct {
	// Seed picks the noise, and for a campaign or a drawn family also the spectra.
	Seed           uint64 `json:"seed"`
	Configurations int    `json:"configurations"`
	// Period is the number of time slices.
	Period int `json:"period"`
	// Noise is one configuration's standard deviation at t = 0, as a fraction of the signal.
	Noise float64 `json:"noise"`
	// TimeCorrelation is the correlation of neighbouring time slices.
	TimeCorrelation *float64 `json:"time_correlation"`
	// SharedNoise is the correlation of two correlators on one time slice.
	SharedNoise *float64 `json:"shared_noise"`
	// TauInt is the integrated autocorrelation time; 0.5 means independent configurations.
	TauInt float64 `json:"tau_int"`
	// Channel picks a campaign's channel, from 0, and Correlators fixes its size.
	Channel     int `json:"channel,omitempty"`
	Correlators int `json:"correlators,omitempty"`
	// Operators sets the size of a ladder.
	Operators int `json:"operators,omitempty"`
	// SinkTimes are those of a family of three-point functions.
	SinkTimes []int `json:"sink_times,omitempty"`
}

// Set is one channel of data with the truth behind it.
type Set struct {
	Correlators []sample.Correlator
	Truth       Truth
}

// Truth describes each correlator as Σ amplitude·s(t)·[exp(-E·t) + exp(-E·(Period-t))], where s(t)
// is (-1)^t for an oscillating state and otherwise 1.
type Truth struct {
	Name string `json:"name"`
	// Options has every default filled in.
	Options Options `json:"options"`
	// States ascend in energy.
	States      []State  `json:"states"`
	Correlators []Signal `json:"correlators"`
	// Matrix is the pattern of the correlators' names, if their amplitudes factorise.
	Matrix string `json:"matrix,omitempty"`
	// Constant is added to every correlator.
	Constant float64 `json:"constant,omitempty"`
	// Thermal gives it the factor cosh(Thermal·(t - Period/2)).
	Thermal float64 `json:"thermal,omitempty"`
	// Odd names the correlators whose second exponential is subtracted.
	Odd []string `json:"odd,omitempty"`
	// Derived holds what the family is meant to measure, besides its spectrum.
	Derived []Derived `json:"derived,omitempty"`
	// Baryon says that each state has only the first exponential, or the second if it is backward.
	Baryon bool `json:"baryon,omitempty"`
	// Forward says that each state has only the first exponential, and that the data end at Period/2.
	Forward bool `json:"forward,omitempty"`
	// ThreePoint describes the correlators of the set that follow these, if there are any.
	ThreePoint *ThreePoint `json:"three_point,omitempty"`
}

// State is one energy level.
type State struct {
	Energy      float64 `json:"energy"`
	Oscillating bool    `json:"oscillating"`
	Backward    bool    `json:"backward,omitempty"`
}

// Signal holds a correlator's amplitude for each state, 0 for those that it lacks.
type Signal struct {
	Name       string    `json:"name"`
	Amplitudes []float64 `json:"amplitudes"`
}

// Campaign is the family whose channels all differ; [Options.Channel] picks one.
const Campaign = "campaign"

const (
	maxCorrelation = 0.99
	maxPeriod      = 512
	maxValues      = 1 << 28
)

// Generate draws one channel of the named family.
func Generate(name string, options Options) (Set, error) {
	index := slices.IndexFunc(families, func(f Family) bool { return f.Name == name })
	if index < 0 {
		return Set{}, fmt.Errorf("there is no family %q; choose one of %s", name, strings.Join(Names(), ", "))
	}
	family := families[index]
	// No model may see a number of correlators that is out of range.
	if err := errors.Join(within("correlators", options.Correlators, 0, 1000), within("operators", options.Operators, 0, mostOperators)); err != nil {
		return Set{}, err
	}
	model := family.model(options)
	if model.lattice.Configurations == 0 {
		model.lattice = family.defaults
	}
	options = options.withDefaults(model.lattice)
	if err := options.validate(name); err != nil {
		return Set{}, err
	}
	if err := options.validateSinkTimes(name, model.lines != nil); err != nil {
		return Set{}, err
	}
	truth := Truth{
		Name:        cmp.Or(model.name, name),
		Options:     options,
		States:      model.states,
		Correlators: model.signals,
		Matrix:      model.matrix,
		Constant:    model.constant,
		Thermal:     model.thermal,
		Odd:         model.odd,
		Derived:     model.derived,
		Baryon:      model.baryon,
		Forward:     model.forward,
	}
	if model.lines != nil {
		truth.ThreePoint = &ThreePoint{
			Pattern: linePattern, Source: model.signals[0].Name, Sink: model.signals[len(model.signals)-1].Name, Currents: model.lines.currents,
		}
	}
	if model.simulate != nil {
		return Set{Correlators: model.simulate(options), Truth: truth}, nil
	}
	if model.lines != nil {
		return Set{Correlators: measureThreePoint(truth, model), Truth: truth}, nil
	}
	return Set{Correlators: measure(truth, model), Truth: truth}, nil
}

func (o Options) withDefaults(family Options) Options {
	o.Configurations = cmp.Or(o.Configurations, family.Configurations)
	o.Period = cmp.Or(o.Period, family.Period, 48)
	o.Noise = cmp.Or(o.Noise, family.Noise)
	o.TimeCorrelation = cmp.Or(o.TimeCorrelation, family.TimeCorrelation, new(0.8))
	o.SharedNoise = cmp.Or(o.SharedNoise, family.SharedNoise, new(0.5))
	o.TauInt = cmp.Or(o.TauInt, family.TauInt, 0.5)
	if o.SinkTimes = slices.Sorted(slices.Values(o.SinkTimes)); len(o.SinkTimes) == 0 {
		o.SinkTimes = family.SinkTimes
	}
	return o
}

func (o Options) validate(family string) error {
	err := errors.Join(
		within("configurations", o.Configurations, 2, 1_000_000),
		within("period", o.Period, 4, maxPeriod),
		within("noise", o.Noise, 1e-12, 1e6),
		within("time-correlation", *o.TimeCorrelation, 0, maxCorrelation),
		within("shared-noise", *o.SharedNoise, 0, maxCorrelation),
		within("tau-int", o.TauInt, 0.5, 1e6),
	)
	switch {
	case err != nil:
		return err
	case o.Period%2 != 0:
		return fmt.Errorf("period is %d; it must be even", o.Period)
	case o.Correlators != 0 && family != Campaign:
		return fmt.Errorf("the family %s has a fixed number of correlators; only a %s can change it", family, Campaign)
	case o.Operators != 0 && family != Ladder:
		return fmt.Errorf("only a %s can change its number of operators; the family %s cannot", Ladder, family)
	case o.Configurations*o.Period*max(o.Correlators, o.Operators*(o.Operators+1)/2, mostCurrents*len(o.SinkTimes), mostCorrelators) > maxValues:
		return fmt.Errorf("%d configurations of %d time slices are too many to hold in memory; ask for fewer",
			o.Configurations, o.Period)
	}
	return nil
}

func within[T int | float64](option string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v; it must lie between %v and %v", option, value, low, high)
}

// Mean returns the noiseless value of a correlator at time t.
func (truth Truth) Mean(correlator, t int) float64 {
	sum := truth.thermalTerm(t)
	for n, state := range truth.States {
		term := truth.Correlators[correlator].Amplitudes[n] * truth.decay(state, t)
		if slices.Contains(truth.Odd, truth.Correlators[correlator].Name) {
			term *= repro.Tanh(state.Energy * (float64(float64(truth.Options.Period)/2) - float64(t)))
		}
		if state.Oscillating && t%2 == 1 {
			term = -term
		}
		sum += term
	}
	return sum
}

func (truth Truth) thermalTerm(t int) float64 {
	return truth.Constant * repro.Cosh(truth.Thermal*(float64(t)-float64(float64(truth.Options.Period)/2)))
}

func (truth Truth) decay(state State, t int) float64 {
	forward, backward := repro.Exp(-state.Energy*float64(t)), repro.Exp(-state.Energy*float64(truth.Options.Period-t))
	switch {
	case state.Backward:
		return backward
	case truth.Baryon || truth.Forward:
		return forward
	}
	return forward + backward
}
