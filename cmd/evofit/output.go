package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/derive"
	"github.com/evofit/evofit/internal/report"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/notation"
)

// outputFlags say how results are presented. They change no fit.
type outputFlags struct {
	spacing spacingFlag
	plots   plotsFlag
	// channels and plan are set when a fit's data have been read. plan is nil if nothing is derived.
	channels []derive.Channel
	plan     *derive.Plan
}

func (f *outputFlags) register(cmd *cobra.Command) {
	flagGroup(cmd, "Output", func(flags *pflag.FlagSet) {
		flags.Var(&f.spacing, "spacing", "show energies in MeV too, from the lattice spacing `A` or its inverse: '0.0888(8)fm', 2.2GeV")
		flags.Var(&f.plots, "plots", "draw every plot as a file too, in these `FORMATS`: svg, pdf or svg,pdf")
	})
	completeChoices(cmd, "plots", report.PlotFormats()...)
}

// spacingFlag refuses a bad value while the command line is read, before any work is done.
type spacingFlag struct{ scale *notation.Scale }

func (f *spacingFlag) Type() string { return "spacing" }

func (f *spacingFlag) String() string {
	if f.scale == nil {
		return ""
	}
	return fmt.Sprintf("%gMeV", f.scale.MeV)
}

func (f *spacingFlag) Set(text string) (err error) {
	f.scale, err = notation.ParseScale(text)
	return err
}

// plotsFlag gathers plot formats, separated by commas or given one at a time.
type plotsFlag []string

func (f *plotsFlag) Type() string   { return "formats" }
func (f *plotsFlag) String() string { return strings.Join(*f, ",") }

func (f *plotsFlag) Set(text string) error {
	for format := range strings.SplitSeq(strings.ToLower(text), ",") {
		if !slices.Contains(report.PlotFormats(), format) {
			return fmt.Errorf("the formats are %s", strings.Join(report.PlotFormats(), " and "))
		}
		*f = append(*f, format)
	}
	return nil
}

// open returns what passes a run's channels to the terminal and to the output folder.
func (f *outputFlags) open(stdout, stderr io.Writer, dir string, asJSON bool, job coordinator.Job) (*report.Writer, error) {
	if len(f.plots) > 0 && dir == "" {
		return nil, errors.New("--plots needs a folder for its files; add --out DIR")
	}
	if dir != "" {
		folder.RemoveDrafts(dir)
	}
	options := report.Options{Stdout: stdout, Stderr: stderr, JSON: asJSON, Dir: dir, Scale: f.spacing.scale, Plots: f.plots, Plan: f.plan}
	provenance := provenanceOf(job)
	for i, channel := range f.channels {
		provenance.Channels[i].Ensembles = channel.Ensembles
	}
	return report.NewWriter(options, job.Seed, provenance), nil
}

func provenanceOf(job coordinator.Job) report.Provenance {
	provenance := report.Provenance{Version: currentVersion(), DataHash: job.DataHash}
	for i, name := range job.Names {
		source := report.Source{Name: name}
		if i < len(job.Settings) {
			source.Settings = job.Settings[i]
		}
		if i < len(job.Warnings) {
			source.Warnings = job.Warnings[i]
		}
		provenance.Channels = append(provenance.Channels, source)
	}
	return provenance
}

func channelOf(outcome coordinator.Outcome) report.Channel {
	if outcome.Spectrum != nil {
		return &report.Spectrum{Result: *outcome.Spectrum}
	}
	return &report.Fit{Result: *outcome.Fit}
}
