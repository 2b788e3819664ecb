package spectral

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Settings say how a channel is continued. Zero values leave the choice to the data, or mean the
// first of the listed names. Only Beta is needed, and only by the kernels that contain it.
type Settings struct {
	// Kernel is one of [Kernels].
	Kernel string `json:"kernel,omitempty"`
	// Beta is the inverse temperature, in the units of τ.
	Beta float64 `json:"beta,omitempty"`
	// OmegaMin and OmegaMax bound the frequencies, inclusively.
	OmegaMin *float64 `json:"omega_min,omitempty"`
	OmegaMax *float64 `json:"omega_max,omitempty"`
	// Points is the number of frequencies. 0 means 513.
	Points int `json:"points,omitempty"`
	// Grid is "auto", "uniform" or "refined", which is dense near ω = 0. With Points set, "auto"
	// is uniform unless that cannot fit the data.
	Grid string `json:"grid,omitempty"`
	// Bin is the number of consecutive bins to average. 0 chooses it from τ_int.
	Bin int `json:"bin,omitempty"`
	// TrustErrors takes the error bars as they are, whatever the scatter of the data says.
	TrustErrors bool `json:"trust_errors,omitempty"`
	// Moments constrain the spectrum, whatever the method.
	Moments []Moment `json:"moments,omitempty"`
	// Symmetric takes a fermion's spectrum to be even in ω. Imaginary parts alone imply it.
	Symmetric bool `json:"symmetric,omitempty"`
	// Signed lets the spectrum be negative, as that of an off-diagonal element is.
	Signed bool `json:"signed,omitempty"`
	// SelfEnergy fits a real constant beside a fermion's spectrum, and gives the real part too.
	SelfEnergy bool `json:"self_energy,omitempty"`

	// Smear is the standard deviation of the unit Gaussian that Result.Smeared is smeared with.
	// 0 chooses about the narrowest at which the bounds are useful.
	Smear float64 `json:"smear,omitempty"`
	// Windows lists the ranges of ω whose weights are to be bounded.
	Windows [][2]float64 `json:"windows,omitempty"`
	// MaxWeight is the most that ∫ |S| dω may be, for the bounds. They need it if the spectrum is
	// signed, or if a fermion's times stop short. 0 then means 1, if the data allow that.
	MaxWeight float64 `json:"max_weight,omitempty"`

	// Method is one of [Methods].
	Method string `json:"method,omitempty"`

	// Bootstrap is the number of resamples behind the band of auto and maxent. 0 means 200.
	Bootstrap int `json:"bootstrap,omitempty"`
	// NoBand skips the resamples, and leaves their errors at 0.
	NoBand bool `json:"no_band,omitempty"`
	// Alpha is maxent's rule for the weight of the entropy: "curvature", "chi2" or "evidence".
	Alpha string `json:"alpha,omitempty"`
	// Model is maxent's default model, "gaussian" or "flat", unless ModelTable gives one.
	Model string `json:"model,omitempty"`
	// ModelTable lists pairs of ω and the default model's value there, in ascending ω. Its
	// overall size is fitted. With auto it takes the place of the flat first guess.
	ModelTable [][2]float64 `json:"model_table,omitempty"`

	// Reconstructions is the number of runs that deac and fesom average. 0 means 1000.
	Reconstructions int `json:"reconstructions,omitempty"`
	// Tolerance is the χ² per point at which a reconstruction stops, with the errors as given.
	Tolerance float64 `json:"tolerance,omitempty"`
	// Generations is the most that a reconstruction may take. 0 means 100000.
	Generations int `json:"generations,omitempty"`
	// Population is the number of deac's agents. 0 means 16.
	Population int `json:"population,omitempty"`
	// Genes is the form of the kernel that deac evolves in: "hyperbolic" (the boson kernel's
	// default), "standard" (the others') or "normalization".
	Genes string `json:"genes,omitempty"`
	// Smooth is the number of three-point averages applied to each reconstruction. Nil means 2.
	Smooth *int `json:"smooth,omitempty"`
}

// Moment is a known value of ∫ ω^Order S(ω) dω over all frequencies. For the boson kernel the
// negative ones are included by detailed balance.
type Moment struct {
	Order int     `json:"order"`
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

const (
	methodAuto   = "auto"
	methodDEAC   = "deac"
	methodFESOM  = "fesom"
	methodMaxEnt = "maxent"
	methodAll    = "all"

	gridAuto    = "auto"
	gridUniform = "uniform"
	gridRefined = "refined"

	alphaCurvature = "curvature"
	alphaChi2      = "chi2"
	alphaEvidence  = "evidence"

	modelGaussian = "gaussian"
	modelFlat     = "flat"

	genesNormalization = "normalization"
	genesStandard      = "standard"
	genesHyperbolic    = "hyperbolic"

	minPoints     = 8
	maxPoints     = 16385
	maxTasks      = 100_000
	minPopulation = 4
	maxPopulation = 4096
	maxSmooth     = 1000
	maxOrder      = 8
	maxWindows    = 1000
	// maxMagnitude keeps products of times and frequencies, and their squares, finite.
	maxMagnitude = 1e30
)

// Methods lists the values of Settings.Method. "all" runs the others side by side.
func Methods() []string {
	return []string{methodAuto, methodDEAC, methodFESOM, methodMaxEnt, methodAll}
}

// WithDefaults fills in the settings whose defaults do not depend on the data.
func (s Settings) WithDefaults() Settings {
	s.Kernel = cmp.Or(s.Kernel, kernelBoson)
	s.Method = cmp.Or(s.Method, methodAuto)
	s.Grid = cmp.Or(s.Grid, gridAuto)
	s.Bootstrap = cmp.Or(s.Bootstrap, 200)
	s.Alpha = cmp.Or(s.Alpha, alphaCurvature)
	s.Model = cmp.Or(s.Model, modelGaussian)
	s.Reconstructions = cmp.Or(s.Reconstructions, 1000)
	s.Generations = cmp.Or(s.Generations, 100_000)
	s.Population = cmp.Or(s.Population, 16)
	if s.Kernel == kernelBoson {
		s.Genes = cmp.Or(s.Genes, genesHyperbolic)
	}
	s.Genes = cmp.Or(s.Genes, genesStandard)
	s.Smooth = cmp.Or(s.Smooth, new(2))
	return s
}

// methods lists the methods to run. The first gives the channel its spectrum.
func (s Settings) methods() []string {
	if s.Method == methodAll {
		return []string{methodAuto, methodMaxEnt, methodDEAC, methodFESOM}
	}
	return []string{s.Method}
}

// Validate names every setting that is out of range.
func (s Settings) Validate() error {
	s = s.WithDefaults()
	if err := oneOf("kernel", s.Kernel, Kernels()...); err != nil {
		return err
	}
	return errors.Join(
		oneOf("method", s.Method, Methods()...),
		oneOf("grid", s.Grid, gridAuto, gridUniform, gridRefined),
		oneOf("alpha", s.Alpha, alphaCurvature, alphaChi2, alphaEvidence),
		oneOf("default-model", s.Model, modelGaussian, modelFlat),
		oneOf("genes", s.Genes, genesNormalization, genesStandard, genesHyperbolic),
		between("points", cmp.Or(s.Points, minPoints), minPoints, maxPoints),
		between("bin", cmp.Or(s.Bin, 1), 1, math.MaxInt32),
		between("bootstrap", s.Bootstrap, 2, maxTasks),
		between("reconstructions", s.Reconstructions, 1, maxTasks),
		between("generations", s.Generations, 1, math.MaxInt32),
		between("population", s.Population, minPopulation, maxPopulation),
		between("smooth", *s.Smooth, 0, maxSmooth),
		require(s.Tolerance >= 0 && s.Tolerance < maxMagnitude, "tolerance is %g; it must be a positive χ² per point", s.Tolerance),
		require(s.Genes != genesHyperbolic || s.Kernel == kernelBoson, "hyperbolic genes need the boson kernel, not %s", s.Kernel),
		s.validateBeta(), s.validateRange(), s.validateMoments(), s.validateModel(), s.validateKind(), s.validateBounds(),
	)
}

func (s Settings) validateBeta() error {
	if s.Beta == 0 {
		return require(!s.kernel().thermal, "the %s kernel needs the inverse temperature; give --beta", s.Kernel)
	}
	return require(s.Beta > 1/maxMagnitude && s.Beta < maxMagnitude,
		"beta is %g; it must be positive and finite (for no temperature use --kernel %s)", s.Beta, kernelZeroTemperature)
}

func (s Settings) validateRange() error {
	low, high := -maxMagnitude, maxMagnitude
	if !s.kernel().twoSided && (s.Kernel != kernelZeroTemperature || s.OmegaMin == nil) {
		low = 0
	}
	if s.OmegaMin != nil {
		if *s.OmegaMin < 0 && low == 0 {
			return fmt.Errorf("omega-min is %g, but the %s kernel takes only ω ≥ 0", *s.OmegaMin, s.Kernel)
		}
		low = *s.OmegaMin
	}
	if s.OmegaMax != nil {
		high = *s.OmegaMax
	}
	return require(low >= -maxMagnitude && high <= maxMagnitude && high-low > 1e-9*max(-low, high, 1/maxMagnitude),
		"the range of ω from %g to %g is empty or not finite; omega-min must lie below omega-max", low, high)
}

func (s Settings) validateKind() error {
	return errors.Join(
		require(!s.SelfEnergy || s.kernel().twoSided, "self-energy needs a fermion's kernel, not %s", s.Kernel),
		require(!s.Symmetric || s.Kernel != kernelZeroTemperature, "symmetric needs a thermal kernel, not %s", s.Kernel),
		require(!s.Signed || resampled(s.Method), "a signed spectrum needs the method auto or maxent, not %s", s.Method),
	)
}

func (s Settings) validateBounds() error {
	problems := []error{
		require(s.Smear == 0 || (s.Smear > 1/maxMagnitude && s.Smear < maxMagnitude), "smear is %g; it must be a positive width", s.Smear),
		require(s.MaxWeight >= 0 && finite(s.MaxWeight), "max-weight is %g; it must be positive", s.MaxWeight),
		between("the number of windows", len(s.Windows), 0, maxWindows),
	}
	for _, w := range s.Windows {
		problems = append(problems, require(-maxMagnitude <= w[0] && w[0] < w[1] && w[1] <= maxMagnitude,
			"the window from %g to %g is empty or not finite; its start must lie below its end", w[0], w[1]))
	}
	return errors.Join(problems...)
}

func (s Settings) validateMoments() error {
	lowest := 0
	if s.Kernel == kernelBoson {
		lowest = -1
	}
	var problems []error
	for _, m := range s.Moments {
		problems = append(problems, between("a moment's order", m.Order, lowest, maxOrder),
			require(finite(m.Value, m.Error) && m.Error > 0,
				"moment %d is %g ± %g; it must be finite, with a positive error", m.Order, m.Value, m.Error))
	}
	return errors.Join(problems...)
}

func (s Settings) validateModel() error {
	if len(s.ModelTable) == 0 {
		return nil
	}
	peak := 0.0
	for i, row := range s.ModelTable {
		if !finite(row[:]...) || row[1] < 0 || (i > 0 && row[0] <= s.ModelTable[i-1][0]) {
			return fmt.Errorf("row %d of the default model is %g %g; ω must ascend and no value may be negative", i+1, row[0], row[1])
		}
		peak = max(peak, row[1])
	}
	return require(len(s.ModelTable) > 1 && peak > 0, "the default model needs at least two rows, and a positive value")
}

func oneOf(setting, value string, allowed ...string) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return errors.New(setting + " is " + strconv.Quote(value) + "; it must be one of " + strings.Join(allowed, ", "))
}

func between(setting string, value, low, high int) error {
	return require(value >= low && value <= high, "%s is %d; it must lie between %d and %d", setting, value, low, high)
}

func require(holds bool, format string, args ...any) error {
	if !holds {
		return fmt.Errorf(format, args...)
	}
	return nil
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
