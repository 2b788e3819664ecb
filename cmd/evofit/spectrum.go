package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/job/spectrum"
)

const spectrumHelp = `Spectrum continues imaginary-time or Matsubara data to a spectrum S(ω), with a band and its peaks.
Data are columns of τ, value and error; bins; deac-cpp's binary; or anything that fit reads. Each
function is a channel, and several make an S(q, ω) map. The path - is standard input.

The data are ± the integral over ω of S(ω) times the kernel:
  boson              exp(-τω) + exp(-(β-τ)ω), for ω ≥ 0
  fermion            exp(-τω) / (1 + exp(-βω))
  zero-temperature   exp(-τω), for ω ≥ 0
  susceptibility     the boson kernel × ω / (2 - 2 exp(-βω))
  fermion-matsubara  1 / (iω_n - ω)
  boson-matsubara    ω² / (ω_n² + ω²), for ω ≥ 0`

func newSpectrumCommand() *cobra.Command {
	var (
		request spectrum.Request
		run     runFlags
	)
	cmd := &cobra.Command{
		Use:   "spectrum DATA...",
		Short: "Find the continuous spectrum behind imaginary-time data",
		Long:  spectrumHelp,
		Example: `  evofit spectrum gtau.txt --kernel fermion --beta 40 --out gtau
  evofit spectrum isf_q*.txt --beta 0.74 --omega-max 100 --out helium
  evofit spectrum isf.bin --beta 0.8333 --method all --reconstructions 100 --out compared`,
		Args: needArguments("data files"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			request.Paths = paths
			if err := completeSpectrumRequest(cmd.Flags(), &request); err != nil {
				return badInput(err)
			}
			return run.run(cmd, func() (coordinator.Job, error) { return request.Prepare(warner(cmd)) })
		},
	}
	addSpectrumDataFlags(cmd, &request)
	addSpectrumMethodFlags(cmd, &request.Settings)
	run.register(cmd)
	cmd.Flags().Lookup("spacing").Hidden = true
	return cmd
}

func addSpectrumDataFlags(cmd *cobra.Command, r *spectrum.Request) {
	s, in := &r.Settings, &r.Input
	flagGroup(cmd, "Problem", func(flags *pflag.FlagSet) {
		flags.StringVar(&s.Kernel, "kernel", spectral.Kernels()[0], "the `NAME` of a kernel above")
		flags.Float64Var(&s.Beta, "beta", 0, "the inverse temperature `B`, in the units of τ")
		s.OmegaMin = flags.Float64("omega-min", 0, "the lowest frequency `W` (default: 0, or from the data)")
		s.OmegaMax = flags.Float64("omega-max", 0, "the highest frequency `W` (default: from the data)")
		flags.IntVar(&s.Points, "points", 0, "use `N` frequencies (default 513)")
		flags.StringVar(&s.Grid, "grid", "auto", "their `SPACING`: auto, uniform, or refined near ω = 0")
		flags.Var((*momentsFlag)(&s.Moments), "moment", "a known ∫ ω^K S dω, as `K=VALUE[:ERROR]` (repeatable)")
	})
	flagGroup(cmd, "Data", func(flags *pflag.FlagSet) {
		flags.StringArrayVar(&r.Select, "select", nil, "keep only the functions that match `GLOB` (repeatable)")
		flags.Bool("each", true, "make every function its own channel, as is always done")
		flags.Lookup("each").Hidden = true
		flags.Float64SliceVar(&r.Momenta, "q", nil, "the channels' momenta, as a `LIST` (default: from names such as isf_q1.25)")
		flags.Lookup("q").DefValue = ""
		flags.StringVar(&r.CovariancePath, "covariance", "", "read the covariance of the values from `FILE`")
		flags.Float64Var(&in.TauStep, "tau-step", 0, "the time `DT` between numbered slices (default: from --beta)")
		in.TauMin = flags.Float64("tau-min", 0, "leave out times, or Matsubara frequencies, below `T`")
		in.TauMax = flags.Float64("tau-max", 0, "leave out those above `T`")
		in.FirstT = flags.Int("first-t", 0, "the number `N` of the first slice")
		flags.StringVar(&in.Axes, "axes", "", "the `ROLES` of an array's axes, such as cfg,q,tau or cfg,wn,reim")
		flags.StringVar(&in.Columns, "columns", "", "the `ROLES` of a table's columns, such as q,tau,value,error or wn,value,im,error")
		flags.StringVar(&in.Path, "path", "", "the roles of the parts of a file's or dataset's name, as a `PATTERN` such as 'g.{cfg}.dat'")
		flags.StringVar(&in.Layout, "layout", "", "read tables in this `LAYOUT`: "+strings.Join(format.SpectralLayouts(), ", "))
		flags.StringVar(&in.Column, "column", "", "take the values from the column with this `HEADING` or number")
		flags.IntVar(&s.Bin, "bin", 0, "average every `N` consecutive bins (default: from τ_int)")
		flags.BoolVar(&s.TrustErrors, "trust-errors", false, "do not scale the errors to the scatter of the data")
	})
	completeChoices(cmd, "kernel", spectral.Kernels()...)
	completeChoices(cmd, "grid", "auto", "uniform", "refined")
	completeChoices(cmd, "layout", format.SpectralLayouts()...)
}

func addSpectrumMethodFlags(cmd *cobra.Command, s *spectral.Settings) {
	usual := spectral.Settings{}.WithDefaults()
	flagGroup(cmd, "Method", func(flags *pflag.FlagSet) {
		flags.StringVar(&s.Method, "method", usual.Method, "the `METHOD`: "+strings.Join(spectral.Methods(), ", "))
		flags.IntVar(&s.Bootstrap, "bootstrap", usual.Bootstrap, "auto, maxent: take the band from `N` resamples; 0 for none")
		flags.StringVar(&s.Alpha, "alpha", usual.Alpha, "maxent: choose α by this `RULE`: curvature, chi2, evidence")
		flags.StringVar(&s.Model, "default-model", usual.Model, "maxent's default `MODEL` and fesom's start: gaussian, flat, or a file of ω and value, which auto takes too")
		flags.IntVar(&s.Reconstructions, "reconstructions", usual.Reconstructions, "deac, fesom: average `N` runs")
		flags.Float64Var(&s.Tolerance, "tolerance", 0, "deac, fesom: stop a run at this `CHI2` per point (default: from the data)")
		flags.IntVar(&s.Generations, "generations", usual.Generations, "deac, fesom: stop a run after `N` generations at most")
		s.Smooth = flags.Int("smooth", *usual.Smooth, "deac, fesom: smooth by `N` three-point averages")
		flags.IntVar(&s.Population, "population", usual.Population, "deac: evolve `N` agents")
		flags.StringVar(&s.Genes, "genes", "", "deac: evolve in this `FORM` of the kernel: hyperbolic (the boson default), standard, normalization")
	})
	completeChoices(cmd, "method", spectral.Methods()...)
	completeChoices(cmd, "alpha", "curvature", "chi2", "evidence")
	completeChoices(cmd, "genes", "hyperbolic", "standard", "normalization")
}

// completeSpectrumRequest tells flags that were left out from those set to 0, and validates them.
func completeSpectrumRequest(flags *pflag.FlagSet, r *spectrum.Request) error {
	s, in := &r.Settings, &r.Input
	s.OmegaMin, s.OmegaMax = ifGiven(flags, "omega-min", s.OmegaMin), ifGiven(flags, "omega-max", s.OmegaMax)
	in.TauMin, in.TauMax, in.FirstT = ifGiven(flags, "tau-min", in.TauMin), ifGiven(flags, "tau-max", in.TauMax), ifGiven(flags, "first-t", in.FirstT)
	s.NoBand = s.Bootstrap == 0
	if s.Model != "gaussian" && s.Model != "flat" {
		r.ModelPath, s.Model = s.Model, ""
	}
	for _, name := range []string{"beta", "points", "tau-step", "bin", "reconstructions", "tolerance", "generations", "population"} {
		if flag := flags.Lookup(name); flag.Changed && flag.Value.String() == "0" {
			return fmt.Errorf("%s is 0; it must be positive", name)
		}
	}
	if flags.Changed("spacing") {
		return errors.New("--spacing does not apply to spectra; give --beta and --tau-step in the units that you want")
	}
	if err := r.Validate(); err != nil {
		return err
	}
	return refuseIdleFlags(flags, r)
}

func ifGiven[T any](flags *pflag.FlagSet, name string, value *T) *T {
	if !flags.Changed(name) {
		return nil
	}
	return value
}

// refuseIdleFlags keeps a user from believing that a setting of another method was in force.
func refuseIdleFlags(flags *pflag.FlagSet, r *spectrum.Request) error {
	for _, use := range []struct{ flags, methods []string }{
		{[]string{"alpha"}, []string{"maxent"}},
		{[]string{"reconstructions", "tolerance", "smooth"}, []string{"deac", "fesom"}},
		{[]string{"population", "genes"}, []string{"deac"}},
	} {
		at := slices.IndexFunc(use.flags, flags.Changed)
		if method := r.Settings.Method; at >= 0 && method != "all" && !slices.Contains(use.methods, method) {
			return fmt.Errorf("--%s has no effect on --method %s; it belongs to %s", use.flags[at], method, strings.Join(use.methods, " and "))
		}
	}
	return nil
}

// momentsFlag gathers moments. One given without an error is held to a part in ten thousand.
type momentsFlag []spectral.Moment

func (f *momentsFlag) Type() string   { return "moment" }
func (f *momentsFlag) String() string { return "" }

func (f *momentsFlag) Set(text string) error {
	order, rest, _ := strings.Cut(text, "=")
	value, spread, hasError := strings.Cut(rest, ":")
	var (
		m    spectral.Moment
		errs [3]error
	)
	m.Order, errs[0] = strconv.Atoi(order)
	m.Value, errs[1] = strconv.ParseFloat(value, 64)
	if m.Error = 1e-4 * math.Abs(m.Value); hasError {
		m.Error, errs[2] = strconv.ParseFloat(spread, 64)
	}
	if errors.Join(errs[:]...) != nil {
		return errors.New("write K=VALUE or K=VALUE:ERROR, as in 1=22.5:0.1")
	}
	*f = append(*f, m)
	return nil
}
