package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/internal/job/spectrum"
)

const spectrumHelp = `Spectrum continues imaginary-time or Matsubara data to a spectrum S(ω), with its peaks, and with bounds
that hold for every spectrum that fits. Data are columns of τ, value and error; bins; the files of TRIQS,
ALF, iQIST, SAC or deac-cpp; or anything that fit reads. Each function is a channel, and several make an
S(q, ω) map. The path - is standard input. A job file has a key for each flag but --fresh.

The data are ± the integral over ω of S(ω) times the kernel:
  boson              exp(-τω) + exp(-(β-τ)ω), for ω ≥ 0
  fermion            exp(-τω) / (1 + exp(-βω))
  zero-temperature   exp(-τω)
  susceptibility     the boson kernel × ω / (2 - 2 exp(-βω))
  fermion-matsubara  1 / (iω_n - ω)
  boson-matsubara    ω² / (ω_n² + ω²), for ω ≥ 0`

func newSpectrumCommand() *cobra.Command {
	var run runFlags
	cmd := &cobra.Command{
		Use:   "spectrum DATA... | JOB.toml",
		Short: "Find the continuous spectrum behind imaginary-time data",
		Long:  spectrumHelp,
		Example: `  evofit spectrum gtau.txt --kernel fermion --beta 40 --window=-0.5:0.5 --out gtau
  evofit spectrum solver.h5 --select 'Sigma_iw/*' --kernel fermion-matsubara --self-energy
  evofit spectrum isf_q*.txt --beta 0.74 --omega-max 100 --out helium
  evofit spectrum isf.bin --beta 0.8333 --method all --reconstructions 100 --out compared`,
		Args: needArguments("data files or a job file"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if cmd.Flags().Changed("spacing") {
				return badInput(errors.New("--spacing does not apply to spectra; give --beta and --tau-step in the units that you want"))
			}
			j, err := spectrum.New(cmd.Flags(), paths)
			if err != nil {
				return badInput(err)
			}
			if err := setUnlessGiven(cmd.Flags(), j.Run); err != nil {
				return badInput(err)
			}
			return run.run(cmd, func() (coordinator.Job, error) { return j.Prepare(warner(cmd)) })
		},
	}
	for _, section := range new(spectrum.Flags).Sections() {
		flagGroup(cmd, section.Heading, section.Add)
	}
	for name, choices := range spectrum.Choices() {
		completeChoices(cmd, name, choices...)
	}
	run.register(cmd)
	cmd.Flags().Lookup("spacing").Hidden = true
	return cmd
}
