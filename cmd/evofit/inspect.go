package main

import (
	"encoding/json"
	"io"
	"runtime"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/internal/job"
	"github.com/evofit/evofit/internal/job/inspect"
)

func newInspectCommand() *cobra.Command {
	request := job.Request{Settings: job.Layer{}}
	var asJSON, asJob bool
	cmd := &cobra.Command{
		Use:   "inspect DATA... | JOB.toml",
		Short: "Show what data files hold, without fitting them",
		Long: `Inspect reads data exactly as fit does, and lists each channel's correlators: their size, their
symmetry in time, their best signal-to-noise ratio (S/N), the last time at which they lie 3σ from
zero, and their integrated autocorrelation time τ_int, which is 0.5 for independent configurations.
It says which role each axis or column was given, and why. Over 50 channels are summed up.`,
		Example: `  evofit inspect mesons.h5                     list the correlators
  evofit inspect mesons.h5 --job > job.toml    write a job file to start from
  evofit inspect job.toml                      see which channels a job file makes`,
		Args: needArguments("data files or a job file"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			request.Paths = paths
			j, err := job.New(request)
			if err != nil {
				return badInput(err)
			}
			inspection, err := j.Inspect(runtime.GOMAXPROCS(0), warner(cmd))
			switch {
			case err != nil:
				return badInput(err)
			case asJSON:
				encoder := json.NewEncoder(cmd.OutOrStdout())
				encoder.SetIndent("", "  ")
				return encoder.Encode(inspection)
			case asJob:
				return writeStarterFile(cmd.OutOrStdout(), request, inspection)
			}
			return inspection.Print(cmd.OutOrStdout())
		},
	}
	flagGroup(cmd, "Channels", request.AddChannelFlags)
	addSettingFlags(cmd, job.InspectSections(), request.Settings)
	flagGroup(cmd, "Output", func(flags *pflag.FlagSet) {
		flags.BoolVar(&asJSON, "json", false, "print JSON in place of the table")
		flags.BoolVar(&asJob, "job", false, "print a job file to start from, to be saved in the current folder")
	})
	cmd.MarkFlagsMutuallyExclusive("json", "job")
	return cmd
}

func writeStarterFile(w io.Writer, request job.Request, inspection inspect.Inspection) error {
	file, err := job.StarterFile(request, inspection)
	if err != nil {
		return badInput(err)
	}
	_, err = io.WriteString(w, file)
	return err
}
