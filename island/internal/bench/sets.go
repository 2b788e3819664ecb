//go:build unix

package main

import (
	"fmt"
	"path/filepath"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/synth"
)

// A set is a channel to search: a file of the reference data, or a synthetic family.
type set struct {
	name string
	// wide sets are searched by every contender, and the others by the essential ones.
	wide bool

	file     string
	options  format.Options
	settings fit.Settings

	family string
	synth  synth.Options
}

var sets = []set{
	{name: "etas", file: "hpqcd_etas/etas.data"},
	{name: "Ds", wide: true, file: "hpqcd_etas_Ds/etas_Ds.txt", options: format.Options{Select: only("Ds")}},
	{name: "pscor", file: "hadron_pscor/pion.txt"},
	{name: "samplecf", file: "hadron_samplecf/pion.txt", settings: fit.Settings{Shape: fit.Shape{Period: 48}}},
	{name: "etab-gd", file: "hpqcd_etab_matrix/etab_1s0.txt", options: format.Options{Select: only("1s0.gd"), FirstT: new(1)}},
	{name: "etab-16", wide: true, file: "hpqcd_etab_matrix/etab_1s0.txt", options: format.Options{FirstT: new(1)}},
	{name: "etab-4x4", file: "hpqcd_etab_matrix/etab_1s0.txt", options: format.Options{FirstT: new(1)}, settings: fit.Settings{Matrix: "1s0.{i}{j}"}},
	{name: "jpsi-4x4", wide: true, file: "pyerrors_jpsi_matrix/jpsi.txt", settings: fit.Settings{Matrix: "V.{i}{j}"}},
	{name: "pion-2x2", file: "hadron_matrix/matrix.txt", settings: fit.Settings{Matrix: "c.{i}{j}", Shape: fit.Shape{Period: 48}}},
	{name: "close-3x3", file: "stump_close_levels/correlator_matrix.hdf5", settings: fit.Settings{Matrix: "Correlator Matrix.{i}.{j}"}},
	{name: "staggered", family: "staggered", synth: synth.Options{Seed: 1}},
	{name: "four", wide: true, family: "four", synth: synth.Options{Seed: 1}},
	{name: "campaign-6", family: synth.Campaign, synth: synth.Options{Seed: 1, Correlators: 6}},
	{name: "campaign-12", wide: true, family: synth.Campaign, synth: synth.Options{Seed: 1, Channel: 1, Correlators: 12}},
	{name: "campaign-16", family: synth.Campaign, synth: synth.Options{Seed: 3, Correlators: 16}},
	{name: "hard-1", wide: true, family: "hard", synth: synth.Options{Seed: 1}},
	{name: "hard-2", family: "hard", synth: synth.Options{Seed: 5}},
}

// problem reads or generates the set, and surveys it.
func (s set) problem(referenceData string) (*fit.Problem, error) {
	ch := fit.Channel{Name: s.name, Settings: s.settings}
	if s.file != "" {
		correlators, err := format.Read([]string{filepath.Join(referenceData, "correlators", s.file)}, s.options)
		if err != nil {
			return nil, err
		}
		ch.Correlators = correlators
	} else {
		generated, err := synth.Generate(s.family, s.synth)
		if err != nil {
			return nil, err
		}
		ch.Correlators, ch.Settings.Matrix = generated.Correlators, generated.Truth.Matrix
	}
	setup, err := fit.Survey(ch)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	return fit.NewProblem(ch, setup)
}

func only(wanted string) func(string) bool { return func(name string) bool { return name == wanted } }
