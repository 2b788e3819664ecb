package spectrum

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format"
)

// Flags fills a Request from flags. The keys of a job file pass through the same flags, so the two
// cannot differ.
type Flags struct {
	request          Request
	moments, windows []string
}

// Section is a group of flags in the help.
type Section struct {
	Heading string
	Add     func(flags *pflag.FlagSet)
}

// Choices lists the values of the flags that have only a few.
func Choices() map[string][]string {
	return map[string][]string{
		"kernel": spectral.Kernels(), "grid": {"auto", "uniform", "refined"}, "layout": format.SpectralLayouts(),
		"resampled": {"no", jackknifeSamples, bootstrapSamples}, "method": spectral.Methods(),
		"alpha": {"curvature", "chi2", "evidence"}, "genes": {"hyperbolic", "standard", "normalization"},
	}
}

// Sections declares the flags.
func (f *Flags) Sections() []Section {
	return []Section{{"Problem", f.addProblem}, {"Data", f.addData}, {"Bounds", f.addBounds}, {"Method", f.addMethod}}
}

func (f *Flags) addProblem(flags *pflag.FlagSet) {
	s := &f.request.Settings
	flags.StringVar(&s.Kernel, "kernel", spectral.Kernels()[0], "the `NAME` of a kernel above")
	flags.Float64Var(&s.Beta, "beta", 0, "the inverse temperature `B`, in the units of τ (default: the file's)")
	flags.BoolVar(&s.Symmetric, "symmetric", false, "take a fermion's spectrum to be even in ω")
	flags.BoolVar(&s.Signed, "signed", false, "let the spectrum change sign, as that of an off-diagonal element does")
	flags.BoolVar(&s.SelfEnergy, "self-energy", false, "fit a real constant too, and give the real part on the real axis")
	s.OmegaMin = flags.Float64("omega-min", 0, "the lowest frequency `W` (default: 0, or from the data)")
	s.OmegaMax = flags.Float64("omega-max", 0, "the highest frequency `W` (default: from the data)")
	flags.IntVar(&s.Points, "points", 0, "use `N` frequencies (default 513, and more around sharp levels)")
	flags.StringVar(&s.Grid, "grid", "auto", "their `SPACING`: auto, uniform, or refined near ω = 0")
	flags.StringArrayVar(&f.moments, "moment", nil, "a known ∫ ω^K S dω, as `K=VALUE[:ERROR]` (repeatable)")
}

func (f *Flags) addData(flags *pflag.FlagSet) {
	r := &f.request
	s, in := &r.Settings, &r.Input
	flags.StringArrayVar(&r.Select, "select", nil, "keep only the functions that match `GLOB` (repeatable)")
	flags.Bool("each", true, "make every function its own channel, as is always done")
	flags.Lookup("each").Hidden = true
	flags.Float64SliceVar(&r.Momenta, "q", nil, "the channels' momenta, as a `LIST` (default: from names such as isf_q1.25)")
	flags.Lookup("q").DefValue = ""
	flags.StringVar(&r.ErrorsPath, "errors-file", "", "read the errors of the values from `FILE`")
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
	flags.StringVar(&in.Resampled, "resampled", "", "the bins are samples of the mean, of this `KIND`: no, jackknife, bootstrap (default no)")
	flags.IntVar(&s.Bin, "bin", 0, "average every `N` consecutive bins (default: from τ_int)")
	flags.BoolVar(&s.TrustErrors, "trust-errors", false, "do not scale the errors to the scatter of the data")
}

func (f *Flags) addBounds(flags *pflag.FlagSet) {
	s := &f.request.Settings
	flags.Float64Var(&s.Smear, "smear", 0, "bound the spectrum smeared by a Gaussian of standard deviation `WIDTH` (default: from the data)")
	flags.StringArrayVar(&f.windows, "window", nil, "bound the weight between two frequencies, as `A:B` (repeatable)")
	flags.Float64Var(&s.MaxWeight, "max-weight", 0, "take ∫|S| dω to be at most `W` (default: 1 where the bounds need a limit)")
}

func (f *Flags) addMethod(flags *pflag.FlagSet) {
	s, usual := &f.request.Settings, spectral.Settings{}.WithDefaults()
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
}

func isModelFile(model string) bool { return model != "gaussian" && model != "flat" }

// complete tells flags that were left out from those set to 0, and validates them.
func (f *Flags) complete(flags *pflag.FlagSet) (Request, error) {
	r := f.request
	s, in := &r.Settings, &r.Input
	s.OmegaMin, s.OmegaMax = ifGiven(flags, "omega-min", s.OmegaMin), ifGiven(flags, "omega-max", s.OmegaMax)
	in.TauMin, in.TauMax, in.FirstT = ifGiven(flags, "tau-min", in.TauMin), ifGiven(flags, "tau-max", in.TauMax), ifGiven(flags, "first-t", in.FirstT)
	s.NoBand = s.Bootstrap == 0
	if isModelFile(s.Model) {
		r.ModelPath, s.Model = s.Model, ""
	}
	if in.Resampled == "no" {
		in.Resampled = ""
	}
	for _, name := range []string{"beta", "points", "tau-step", "bin", "smear", "max-weight", "reconstructions", "tolerance", "generations", "population"} {
		if flag := flags.Lookup(name); flag.Changed && flag.Value.String() == "0" {
			return r, fmt.Errorf("%s is 0; it must be positive", name)
		}
	}
	var problems []error
	for _, text := range f.moments {
		moment, err := parseMoment(text)
		s.Moments, problems = append(s.Moments, moment), append(problems, err)
	}
	for _, text := range f.windows {
		window, err := parseWindow(text)
		s.Windows, problems = append(s.Windows, window), append(problems, err)
	}
	if err := errors.Join(problems...); err != nil {
		return r, err
	}
	if err := r.validate(); err != nil {
		return r, err
	}
	return r, refuseIdleFlags(flags, s.Method)
}

func ifGiven[T any](flags *pflag.FlagSet, name string, value *T) *T {
	if !flags.Changed(name) {
		return nil
	}
	return value
}

// refuseIdleFlags keeps a user from believing that a setting of another method was in force.
func refuseIdleFlags(flags *pflag.FlagSet, method string) error {
	for _, use := range []struct{ flags, methods []string }{
		{[]string{"alpha"}, []string{"maxent"}},
		{[]string{"reconstructions", "tolerance", "smooth"}, []string{"deac", "fesom"}},
		{[]string{"population", "genes"}, []string{"deac"}},
	} {
		if at := slices.IndexFunc(use.flags, flags.Changed); at >= 0 && method != "all" && !slices.Contains(use.methods, method) {
			return fmt.Errorf("--%s has no effect on --method %s; it belongs to %s", use.flags[at], method, strings.Join(use.methods, " and "))
		}
	}
	return nil
}

// parseMoment holds a moment that is given without an error to a part in ten thousand.
func parseMoment(text string) (m spectral.Moment, _ error) {
	order, rest, _ := strings.Cut(text, "=")
	value, spread, hasError := strings.Cut(rest, ":")
	var errs [3]error
	m.Order, errs[0] = strconv.Atoi(order)
	m.Value, errs[1] = strconv.ParseFloat(value, 64)
	if m.Error = 1e-4 * math.Abs(m.Value); hasError {
		m.Error, errs[2] = strconv.ParseFloat(spread, 64)
	}
	if errors.Join(errs[:]...) != nil {
		return m, fmt.Errorf("moment is %q; write K=VALUE or K=VALUE:ERROR, as in 1=22.5:0.1", text)
	}
	return m, nil
}

func parseWindow(text string) (window [2]float64, _ error) {
	from, to, _ := strings.Cut(text, ":")
	var errs [2]error
	window[0], errs[0] = strconv.ParseFloat(strings.TrimSpace(from), 64)
	window[1], errs[1] = strconv.ParseFloat(strings.TrimSpace(to), 64)
	if errors.Join(errs[:]...) != nil {
		return window, fmt.Errorf("window is %q; write two frequencies with a colon between them, as in -0.5:0.5", text)
	}
	return window, nil
}
