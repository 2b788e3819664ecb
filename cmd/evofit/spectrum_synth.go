package main

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/internal/synth"
)

func newSynthSpectraCommand() *cobra.Command {
	var (
		seed   uint64
		out    string
		levels []string
	)
	cmd := &cobra.Command{
		Use:   "spectra [SHAPE...]",
		Short: "Make imaginary-time data with a known continuous spectrum",
		Long: `Spectra writes columns of τ, value and standard error, headed by the flags that 'evofit spectrum' needs.
With --out it writes SHAPE_NOISE.txt for each shape and level of noise, and exact/SHAPE.txt.

The default shapes are those of Nichols, Sokol and Del Maestro (2022), which make 27 cases:
  ` + strings.Join(synth.PaperShapes(), " ") + `
Others are not Gaussian:
  ` + strings.Join(synth.OtherShapes(), " "),
		Example: `  evofit synth spectra --out cases
  evofit synth spectra metal --noise medium | evofit spectrum - --kernel fermion --beta 20`,
		ValidArgs: append(synth.PaperShapes(), synth.OtherShapes()...),
		Args:      cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, shapes []string) error {
			if len(shapes) == 0 {
				shapes = synth.PaperShapes()
			}
			if out == "" && len(shapes)*len(levels) != 1 {
				return badInput(errors.New("each case is a file; name a folder for them with --out, or choose one shape and one --noise"))
			}
			return writeSpectra(cmd, shapes, levels, seed, out)
		},
	}
	flagGroup(cmd, "Data", func(flags *pflag.FlagSet) {
		flags.Uint64Var(&seed, "seed", 1, "seed of the random numbers")
		flags.StringSliceVar(&levels, "noise", synth.NoiseLevels(), "the `LEVELS` of noise: 1e-4, 1e-3 and 1e-2 on each of 1000 samples")
		flags.StringVar(&out, "out", "", "write to the folder `DIR` (default: standard output)")
	})
	completeChoices(cmd, "noise", synth.NoiseLevels()...)
	return cmd
}

func writeSpectra(cmd *cobra.Command, shapes, levels []string, seed uint64, folder string) error {
	for _, shape := range shapes {
		for _, level := range levels {
			s, err := synth.GenerateSpectrum(shape, level, seed)
			switch {
			case err != nil:
				return badInput(err)
			case folder == "":
				return s.WriteData(cmd.OutOrStdout())
			}
			if err := writeSynthFile(filepath.Join(folder, s.Name+".txt"), s.WriteData); err != nil {
				return err
			}
			if err := writeSynthFile(filepath.Join(folder, "exact", shape+".txt"), s.WriteExact); err != nil {
				return err
			}
		}
	}
	return nil
}
