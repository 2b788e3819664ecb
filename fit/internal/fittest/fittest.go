// Package fittest makes problems for the tests of its neighbours.
package fittest

import (
	"testing"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/score"
	"github.com/evofit/evofit/fit/internal/survey"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/synth"
)

// Channel returns the data of a synthetic family, with the settings that they need.
func Channel(t testing.TB, family string, options synth.Options) spec.Channel {
	t.Helper()
	set, err := synth.Generate(family, options)
	if err != nil {
		t.Fatal(err)
	}
	settings := spec.Settings{Matrix: set.Truth.Matrix}
	if set.Truth.Baryon {
		settings.Model = spec.ModelBaryon
	}
	if set.Truth.Thermal != 0 {
		settings.Thermal = &set.Truth.Thermal
	}
	return spec.Channel{Name: family, Correlators: set.Correlators, Settings: settings}
}

// Fit surveys a channel, and returns its problem with the pilot fit at its minimum.
func Fit(t testing.TB, ch spec.Channel) (*lsq.Problem, genome.Organism) {
	t.Helper()
	choices, err := survey.Run(ch)
	if err != nil {
		t.Fatal(err)
	}
	p, err := survey.Problem(ch, choices)
	if err != nil {
		t.Fatal(err)
	}
	pilot := choices.Pilot.Clone()
	score.New(p).Refine(&pilot, lsq.FullSteps)
	return p, pilot
}

// Families holds one family for each shape of problem.
var Families = []string{"pion", "staggered", "four", "matrix", "thermal", "baryon"}
