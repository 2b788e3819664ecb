package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/job"
	"github.com/evofit/evofit/internal/printable"
)

func newFitCommand() *cobra.Command {
	request := job.Request{Settings: job.Layer{}}
	var run runFlags
	var derived derive.Request
	cmd := &cobra.Command{
		Use:   "fit DATA... | JOB.toml",
		Short: "Find the energies in correlators",
		Long: `Fit finds the states of each channel, with their energies, amplitudes and errors. A channel is a set
of correlators that may share energies; by default each file is one. What the flags leave open is
chosen from the data, and the result says what was chosen. The path - is standard input.

A job file has a key for each flag but --fresh, and a [[channel]] table for each --channel. Flags
override it. 'evofit inspect --job' writes one.`,
		Example: `  evofit fit pion.txt                             one file, with no settings
  evofit fit pion.txt --period 48 --out pion      folded data; keep the result and a report
  evofit fit mesons.h5 --select 'rho*' --each     each rho correlator on its own
  evofit fit mesons.h5 --channel '{m}={m}.*'      a channel for each name before the dot
  evofit fit jpsi.txt --matrix 'V.{i}{j}'         a matrix with factorised amplitudes
  evofit fit ff.h5 --three-point '3ptT{T}' --source etas --sink Ds
                                                  matrix elements between two hadrons
  evofit fit etas_Ds.txt --each --derive 'split=Ds.E0-etas.E0'
                                                  a splitting, with its correlated error
  srun evofit fit campaign.toml --out campaign    a job file, on every node of a Slurm job`,
		Args: needArguments("data files or a job file"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			request.Paths = paths
			j, err := job.New(request)
			if err != nil {
				return badInput(err)
			}
			if err := setUnlessGiven(cmd.Flags(), j.Run); err != nil {
				return badInput(err)
			}
			fromFile := derived.Formulas == nil && derived.Dispersions == nil
			derived = derive.Request{Formulas: j.RunLists["derive"], Dispersions: j.RunLists["dispersion"]}.With(derived)
			if err := derived.Check(); err != nil {
				return badInput(err)
			}
			return run.run(cmd, func() (coordinator.Job, error) { return run.prepareDerived(cmd, j, derived, fromFile) })
		},
	}
	flagGroup(cmd, "Channels", request.AddChannelFlags)
	addSettingFlags(cmd, job.Sections(), request.Settings)
	addDeriveFlags(cmd, &derived)
	run.register(cmd)
	return cmd
}

func addSettingFlags(cmd *cobra.Command, sections []job.Section, into job.Layer) {
	for _, section := range sections {
		flagGroup(cmd, section.Heading, func(flags *pflag.FlagSet) { section.AddFlags(flags, into) })
		for _, setting := range section.Settings {
			completeChoices(cmd, setting.Key, setting.Choices...)
		}
	}
}

// setUnlessGiven lets a job file's values stand in for flags that the command line lacks.
func setUnlessGiven(flags *pflag.FlagSet, values map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if flags.Changed(name) {
			continue
		}
		if err := flags.Set(name, values[name]); err != nil {
			return fmt.Errorf("the job file's %s: %w", name, err)
		}
	}
	return nil
}

func warner(cmd *cobra.Command) func(message string) {
	return func(message string) { cmd.PrintErrln("warning:", printable.Message(message)) }
}
