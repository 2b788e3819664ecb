// Package spec says what a user asks of a fit. Package fit has an alias for each of its types.
package spec

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
)

// Channel is a set of correlators that are fitted together and may share energies.
type Channel struct {
	Name        string
	Correlators []sample.Correlator
	Settings    Settings
	// MinBin is the least bin size to choose when Settings.Bin is 0. Channels of one ensemble
	// that agree on it are resampled alike, so their results keep their correlations.
	MinBin int
}

// Shape holds the settings that may differ between the correlators of a channel.
type Shape struct {
	// Model is "cosh", "sinh" or "exp". "auto" reads the symmetry off the data. With "baryon" a second
	// spectrum runs backwards from the period, and TMin and TMax count from both ends.
	Model string `json:"model,omitempty"`
	// Period is the lattice's time extent, needed for data that are already folded or cut short.
	Period int `json:"period,omitempty"`
	// TMin and TMax bound the fit range, inclusively. Nil leaves the choice to the data.
	TMin *int `json:"tmin,omitempty"`
	TMax *int `json:"tmax,omitempty"`
	// Times, if not empty, lists the only slices that may be fitted.
	Times []int `json:"times,omitempty"`
}

// Settings say how a channel is fitted. The zero value leaves every choice to the data, and an
// empty string means the default.
type Settings struct {
	Shape
	// Correlators overrides fields of Shape for single correlators, by name. A name that the channel
	// lacks is an error.
	Correlators map[string]Shape `json:"correlators,omitempty"`
	// Oscillating is "auto", "on" or "off": whether (-1)^t states may appear.
	Oscillating string `json:"oscillating,omitempty"`
	// Amplitudes is "auto", "positive" or "signed".
	Amplitudes string `json:"amplitudes,omitempty"`
	// Constant adds a term that does not depend on t to every correlator.
	Constant bool `json:"constant,omitempty"`
	// Thermal adds a term cosh(Thermal·(t - Period/2)) instead, as two hadrons do whose energies differ
	// by that much. 0 is a constant.
	Thermal *float64 `json:"thermal,omitempty"`
	// Matrix is a name pattern such as "V.{i}{j}". The correlators that match it form a matrix
	// with factorised amplitudes, and the others are left out. An element's name with ImaginarySuffix
	// names its imaginary part, where the matrix is Hermitian.
	Matrix string `json:"matrix,omitempty"`
	// Operators, if not empty, lists the only labels of the matrix that are fitted.
	Operators []string `json:"operators,omitempty"`
	// GEVP diagonalises the matrix, and fits one level to each correlator of its diagonal. A large or
	// complex matrix is fitted so in any case.
	GEVP bool `json:"gevp,omitempty"`
	// Factorise asks for factorised amplitudes in a real matrix that would be diagonalised for its size.
	Factorise bool `json:"factorise,omitempty"`
	// T0 and TD are the times of the GEVP C(TD)·v = λ·C(T0)·v. Nil leaves the choice to the data.
	T0 *int `json:"t0,omitempty"`
	TD *int `json:"td,omitempty"`
	// ThreePoint is a name pattern such as "{current}_T{T}", in which {T} is the sink time and any other
	// placeholders name the current. The correlators that match it are fitted together with the
	// two-point functions Source and Sink, and the others are left out. An empty Sink is the Source.
	ThreePoint string `json:"three_point,omitempty"`
	Source     string `json:"source,omitempty"`
	Sink       string `json:"sink,omitempty"`
	// Bin is the number of consecutive configurations to average. 0 chooses it from τ_int.
	Bin int `json:"bin,omitempty"`
	// SVDCut raises the correlation matrix's eigenvalues to this fraction of the largest, in
	// place of the shrinkage chosen from the data.
	SVDCut float64 `json:"svd_cut,omitempty"`
	// Uncorrelated weights the fit by the variances alone.
	Uncorrelated bool `json:"uncorrelated,omitempty"`
	// Criterion is "aic" (the default) or "chi2dof".
	Criterion string `json:"criterion,omitempty"`
	// Errors is "average" (the default: over the posterior of the spectrum), "best" (the best form alone) or
	// "search" (the whole search again on every resample).
	Errors string `json:"errors,omitempty"`
	// Bootstrap is the number of resamples. 0 means DefaultBootstrap.
	Bootstrap int `json:"bootstrap,omitempty"`
	// Jackknife leaves out one bin at a time instead of drawing bootstrap resamples.
	Jackknife bool `json:"jackknife,omitempty"`
	// IslandPriors constrains the final fit by priors drawn from the islands' best fits.
	IslandPriors bool `json:"island_priors,omitempty"`
	// Priors are Gaussian priors on energies.
	Priors []Prior `json:"priors,omitempty"`
}

// Prior is a Gaussian prior on one energy.
type Prior struct {
	// Level counts from 0 among the states of the same parity and spectrum.
	Level       int  `json:"level"`
	Oscillating bool `json:"oscillating,omitempty"`
	// Spectrum is that of genome.State.
	Spectrum uint8   `json:"spectrum,omitempty"`
	Mean     float64 `json:"mean"`
	Width    float64 `json:"width"`
	// Hadron is Settings.Source or Settings.Sink in a three-point fit. If it is empty, it is the source.
	Hadron string `json:"hadron,omitempty"`
}

// DefaultBootstrap is the number of resamples when Settings.Bootstrap is 0. It leaves an error
// uncertain by 2%.
const DefaultBootstrap = 1000

// ImaginarySuffix ends the name of the imaginary part of a matrix element.
const ImaginarySuffix = ".im"

// The values of the settings that are words.
const (
	Auto = "auto"

	ModelCosh   = "cosh"
	ModelSinh   = "sinh"
	ModelExp    = "exp"
	ModelBaryon = "baryon"

	On  = "on"
	Off = "off"

	AmplitudesPositive = "positive"
	AmplitudesSigned   = "signed"

	CriterionAIC     = "aic"
	CriterionChi2Dof = "chi2dof"

	ErrorsAverage = "average"
	ErrorsBest    = "best"
	ErrorsSearch  = "search"
)

// These bounds catch slips of the keyboard before they exhaust the memory.
const (
	minBootstrap = 2
	maxBootstrap = 1_000_000
	maxPeriod    = 1_000_000
	maxThermal   = 3
)

// Validate names every setting that is out of range.
func (s Settings) Validate() error {
	problems := []error{
		s.validate(),
		oneOf("oscillating", s.Oscillating, Auto, On, Off),
		oneOf("amplitudes", s.Amplitudes, Auto, AmplitudesPositive, AmplitudesSigned),
		oneOf("criterion", s.Criterion, CriterionAIC, CriterionChi2Dof),
		oneOf("errors", s.Errors, ErrorsAverage, ErrorsBest, ErrorsSearch),
		require(s.Bin >= 0, "bin is %d; it must be at least 1", s.Bin),
		require(s.SVDCut >= 0 && s.SVDCut < 1, "svd-cut is %g; it must lie between 0 and 1", s.SVDCut),
		require(s.SVDCut == 0 || !s.Uncorrelated, "svd-cut has no effect on an uncorrelated fit; give only one of them"),
		require(s.Bootstrap == 0 || (s.Bootstrap >= minBootstrap && s.Bootstrap <= maxBootstrap),
			"bootstrap is %d; it must lie between %d and %d", s.Bootstrap, minBootstrap, maxBootstrap),
		require(s.Matrix == "" || (strings.Count(s.Matrix, "{i}") == 1 && strings.Count(s.Matrix, "{j}") == 1),
			"matrix is %q; it must hold {i} and {j} once each, as in 'V.{i}{j}'", s.Matrix),
		require(!s.GEVP || s.Matrix != "", "gevp needs a matrix; name its elements, as in --matrix 'V.{i}{j}'"),
		require(!s.Factorise || s.Matrix != "" && !s.GEVP, "factorise needs --matrix, and excludes --gevp"),
		require(s.Thermal == nil || *s.Thermal >= 0 && *s.Thermal <= maxThermal,
			"thermal is the difference of two energies in lattice units; it must lie between 0 and %d", maxThermal),
		require(s.Thermal == nil || *s.Thermal == 0 || !s.Constant, "the thermal term takes the constant's place; give only one of --thermal and --constant"),
		require(len(s.Operators) == 0 || s.Matrix != "", "operators needs a matrix; name its elements, as in --matrix 'V.{i}{j}'"),
		require(s.GEVP || s.T0 == nil && s.TD == nil, "t0 and td are the times of a GEVP; add --gevp"),
		require(s.T0 == nil || *s.T0 >= 0, "t0 must be at least 0"),
		require(s.TD == nil || *s.TD > *cmp.Or(s.T0, new(0)), "td must lie above t0"),
		require(!s.Jackknife || s.Errors != ErrorsSearch,
			"a jackknife cannot follow a search that changes the form; use the bootstrap with errors=search"),
		require(!s.Jackknife || len(s.Priors) == 0 && !s.IslandPriors,
			"a jackknife cannot carry the uncertainty of a prior; use the bootstrap with priors"),
	}
	problems = append(problems, s.validateThreePoint())
	for _, name := range slices.Sorted(maps.Keys(s.Correlators)) {
		if err := s.ShapeOf(name).validate(); err != nil {
			problems = append(problems, fmt.Errorf("correlator %q: %w", name, err))
		}
	}
	for _, p := range s.Priors {
		problems = append(problems, require(p.Level >= 0 && p.Mean > 0 && p.Width > 0 && !math.IsInf(p.Mean+p.Width, 0),
			"the prior on level %d is %g ± %g; the level counts from 0, and the energy and its width must be positive",
			p.Level, p.Mean, p.Width))
	}
	return errors.Join(problems...)
}

func (s Settings) validateThreePoint() error {
	var problems []error
	for _, p := range s.Priors {
		problems = append(problems, require(p.Hadron == "" || p.Hadron == s.Source || p.Hadron == s.Sink,
			"a prior is on the hadron %q, which is neither --source nor --sink; correct the name or leave it out", p.Hadron))
	}
	if s.ThreePoint == "" {
		return errors.Join(append(problems, require(s.Source == "" && s.Sink == "",
			"source and sink are the ends of a three-point function; name it, as in --three-point '3ptT{T}'"))...)
	}
	return errors.Join(append(problems,
		require(strings.Count(s.ThreePoint, "{T}") == 1, "three-point is %q; it must hold the sink time {T} once, as in '3ptT{T}'", s.ThreePoint),
		require(s.Source != "", "three-point needs the two-point function of the hadron at t=0; name it with --source, and with --sink that of another at T"),
		require(s.Matrix == "", "three-point takes one operator at each end; leave out --matrix"),
		require(s.Errors != ErrorsBest && s.Errors != ErrorsSearch,
			"a fit of a few states gives a matrix element far too small an error; leave out --errors with --three-point"))...)
}

func (s Shape) validate() error {
	problems := []error{
		oneOf("model", s.Model, Auto, ModelCosh, ModelSinh, ModelExp, ModelBaryon),
		require(s.Period == 0 || s.Period >= 4 && s.Period <= maxPeriod, "period is %d; it must lie between 4 and %d", s.Period, maxPeriod),
	}
	if s.TMin != nil {
		problems = append(problems, require(*s.TMin >= 0, "tmin is %d; it must be at least 0", *s.TMin))
	}
	if s.TMin != nil && s.TMax != nil {
		problems = append(problems, require(*s.TMin < *s.TMax,
			"the range from tmin=%d to tmax=%d is empty or a single slice; tmin must lie below tmax", *s.TMin, *s.TMax))
	}
	return errors.Join(problems...)
}

// ShapeOf applies one correlator's overrides to the channel's shape.
func (s Settings) ShapeOf(name string) Shape {
	own := s.Correlators[name]
	shape := Shape{
		Model:  cmp.Or(own.Model, s.Model, Auto),
		Period: cmp.Or(own.Period, s.Period),
		TMin:   cmp.Or(own.TMin, s.TMin),
		TMax:   cmp.Or(own.TMax, s.TMax),
		Times:  s.Times,
	}
	if len(own.Times) > 0 {
		shape.Times = own.Times
	}
	return shape
}

func oneOf(setting, value string, allowed ...string) error {
	return require(value == "" || slices.Contains(allowed, value),
		"%s is %q; it must be one of %s", setting, value, strings.Join(allowed, ", "))
}

func require(holds bool, format string, args ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf(format, args...)
}
