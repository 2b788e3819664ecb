package calibrate

import (
	"github.com/evofit/evofit/internal/calibrate/textbook"
	"github.com/evofit/evofit/internal/synth"
)

// RunTextbook returns the estimates of each of [textbook.Methods] on the replicas of the nucleon that [Run] fits.
func RunTextbook(options synth.Options, replicas int) ([][]Estimate, error) {
	estimates := make([][]Estimate, len(textbook.Methods))
	for range replicas {
		set, err := synth.Generate(synth.Nucleon, options)
		if err != nil {
			return nil, err
		}
		current := set.Truth.ThreePoint.Currents[0]
		for k, method := range textbook.Methods {
			value, stdErr := method.Estimate(textbook.Data{TwoPoint: set.Correlators[0], Lines: set.Correlators[1:]})
			estimates[k] = append(estimates[k], Estimate{Seed: options.Seed, Current: current.Name, Value: value, Error: stdErr, Truth: current.V00()})
		}
		options.Seed++
	}
	return estimates, nil
}
