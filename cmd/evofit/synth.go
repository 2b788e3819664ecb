package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/google/renameio/v2"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/internal/synth"
)

const maxSynthChannels = 10000

type synthFlags struct {
	options    synth.Options
	channels   int
	out, truth string
}

func newSynthCommand() *cobra.Command {
	f := synthFlags{options: synth.Options{TimeCorrelation: new(float64), SharedNoise: new(float64)}}
	cmd := &cobra.Command{
		Use:   "synth [FAMILY]",
		Short: "Make data with a known spectrum",
		Long:  synthHelp(),
		Example: `  evofit synth pion --out pion.txt
  evofit synth four --seed 7 --noise 0.05 | evofit fit -
  evofit synth nucleon --sink-times 10,14 --out nucleon.txt
  evofit synth campaign --channels 160 --out campaign --truth truth.json`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: synth.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			family := append(args, "pion")[0]
			if err := f.check(cmd.Flags(), family); err != nil {
				return badInput(err)
			}
			if !cmd.Flags().Changed("time-correlation") {
				f.options.TimeCorrelation = nil
			}
			if !cmd.Flags().Changed("shared-noise") {
				f.options.SharedNoise = nil
			}
			return f.write(cmd.OutOrStdout(), family)
		},
	}
	cmd.AddCommand(newSynthSpectraCommand())
	o := &f.options
	flagGroup(cmd, "Data", func(flags *pflag.FlagSet) {
		flags.Uint64Var(&o.Seed, "seed", 1, "seed of the random numbers")
		flags.IntVar(&o.Configurations, "configurations", 0, "number of configurations (default: the family's)")
		flags.IntVar(&o.Period, "period", 0, "number of time slices (default: 48, unless the family draws it)")
		flags.IntVar(&f.channels, "channels", 8, "number of channels in a campaign")
		flags.IntVar(&o.Correlators, "correlators", 0, "correlators in each channel of a campaign (default: 2 to 16)")
		flags.IntVar(&o.Operators, "operators", 0, "operators of a ladder (default: 8)")
		flags.IntSliceVar(&o.SinkTimes, "sink-times", nil, "sink `TIMES` of three-point functions, as in 10,14 (default: the family's)")
	})
	flagGroup(cmd, "Noise", func(flags *pflag.FlagSet) {
		flags.Float64Var(&o.Noise, "noise", 0, "one configuration's noise at t=0, as a fraction of the signal (default: the family's)")
		flags.Float64Var(o.TimeCorrelation, "time-correlation", 0, "correlation of neighbouring time slices (default: 0.8, unless the family draws it)")
		flags.Float64Var(o.SharedNoise, "shared-noise", 0, "correlation between correlators (default: 0.5, and 0 for a ladder)")
		flags.Float64Var(&o.TauInt, "tau-int", 0, "integrated autocorrelation time; 0.5 is none (default: the family's)")
	})
	flagGroup(cmd, "Output", func(flags *pflag.FlagSet) {
		flags.StringVar(&f.out, "out", "", "write to this `PATH`: a file, or a folder for a campaign (default: standard output)")
		flags.StringVar(&f.truth, "truth", "", "also write the true energies, amplitudes and matrix elements to this `FILE`, as JSON")
	})
	return cmd
}

func synthHelp() string {
	var text strings.Builder
	text.WriteString("Synth writes noisy correlators as gvar text, with the true energies and amplitudes in comments.\n\n")
	text.WriteString("Families (the default is pion). From even on, each seed has a spectrum and a lattice of its own.")
	for _, family := range synth.Families() {
		fmt.Fprintf(&text, "\n  %-20s%s", family.Name, family.Summary)
	}
	return text.String()
}

func (f *synthFlags) check(flags *pflag.FlagSet, family string) error {
	// The generator would read a 0 as a request for the default.
	for _, name := range []string{"configurations", "period", "correlators", "operators", "noise", "tau-int"} {
		if flag := flags.Lookup(name); flag.Changed && flag.Value.String() == "0" {
			return fmt.Errorf("%s is 0; it must be positive", name)
		}
	}
	switch {
	case f.out != "" && filepath.Clean(f.out) == filepath.Clean(f.truth):
		return fmt.Errorf("--out and --truth both name %s; give each its own path", f.out)
	case family != synth.Campaign && flags.Changed("channels"):
		return errors.New("only a campaign has several channels; run 'evofit synth campaign --channels N'")
	case family == synth.Campaign && f.out == "":
		return errors.New("a campaign is a file for each channel; name a folder for them with --out")
	case f.channels < 1 || f.channels > maxSynthChannels:
		return fmt.Errorf("channels is %d; it must lie between 1 and %d", f.channels, maxSynthChannels)
	}
	return nil
}

func (f *synthFlags) write(stdout io.Writer, family string) error {
	channels := 1
	if family == synth.Campaign {
		channels = f.channels
	}
	var truths []synth.Truth
	for f.options.Channel = range channels {
		set, err := synth.Generate(family, f.options)
		if err != nil {
			return badInput(err)
		}
		switch {
		case f.out == "":
			err = set.WriteText(stdout)
		case family == synth.Campaign:
			err = writeSynthFile(filepath.Join(f.out, set.Truth.Name+".txt"), set.WriteText)
		default:
			err = writeSynthFile(f.out, set.WriteText)
		}
		if err != nil {
			return err
		}
		if p := set.Truth.ThreePoint; p != nil && f.out != "" {
			fmt.Fprintf(stdout, "Fit it with: evofit fit %s %s\n", shellWord(f.out), p.FitFlags())
		}
		truths = append(truths, set.Truth)
	}
	if f.truth == "" {
		return nil
	}
	return writeSynthFile(f.truth, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(map[string]any{"format": 1, "channels": truths})
	})
}

// shellWord quotes a path if a shell would not take it as it is.
func shellWord(path string) string {
	if regexp.MustCompile(`^[\w./-]+$`).MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

// writeSynthFile replaces the file at path once write has succeeded.
func writeSynthFile(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return badInput(fmt.Errorf("%s is not a regular file; name a file to write", path))
	}
	folder := filepath.Dir(path)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(folder), renameio.WithPermissions(0o666))
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	defer file.Cleanup() //nolint:errcheck // only a leftover temporary file is at stake
	if err := write(file); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return file.CloseAtomicallyReplace()
}
