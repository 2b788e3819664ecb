package job

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/job/resampled"
	"github.com/evofit/evofit/internal/job/suggest"
	"github.com/evofit/evofit/island"
)

// options are the settings in force for one channel or correlator.
type options struct {
	reading   reading
	firstT    *int
	ensemble  string
	resampled string
	fit       fit.Settings
	search    island.Config
}

// reading holds the settings that say what a file holds.
type reading struct {
	Axes       string `json:"axes,omitempty"`
	Columns    string `json:"columns,omitempty"`
	Path       string `json:"path,omitempty"`
	SourceTime *int   `json:"source_time,omitempty"`
	Layout     string `json:"layout,omitempty"`
	Column     string `json:"column,omitempty"`
}

func (o options) validate() error {
	return errors.Join(o.format().Validate(), o.fit.Validate(), checkThreePoint(o.fit), o.search.Validate())
}

func (o options) format() format.Options {
	r := o.reading
	return format.Options{
		Axes: r.Axes, Columns: r.Columns, Path: r.Path, SourceTime: r.SourceTime, Layout: r.Layout, Column: r.Column, FirstT: o.firstT,
		KeepImaginary: o.fit.Matrix != "" && r.Column == "",
	}
}

// Setting is one choice that users can make, as the flag --Key or as the key Key of a job file.
type Setting struct {
	Key string
	// Usage is the flag's help. A word in backquotes names its value.
	Usage string
	// Choices lists the values, where they are few.
	Choices []string
	// Switch marks a flag that takes no value, and List one that may be repeated.
	Switch, List bool
	// Words marks a value of words with commas between them, which a job file may give as a list.
	Words bool

	perCorrelator bool
	set           setter
}

// Section is a heading of the help with its settings.
type Section struct {
	Heading  string
	Settings []Setting
}

// Sections lists every setting.
func Sections() []Section {
	return []Section{
		{"Reading", readingSettings},
		{"Model", modelSettings},
		{"Three-point functions", threePointSettings},
		{"Fit range", rangeSettings},
		{"Errors", errorSettings},
		{"Search", searchSettings},
	}
}

var readingSettings = []Setting{
	{Key: "axes", Usage: "the `ROLES` of an array's axes, such as cfg,t,sink,source: cfg, t, reim, avg, _ or a label", Words: true,
		set: field(checked(role.ParseAxes), func(o *options) *string { return &o.reading.Axes })},
	{Key: "columns", Usage: "the `ROLES` of a table's columns, such as R,t,value: those of --axes, and value, im and error", Words: true,
		set: field(checked(role.ParseColumns), func(o *options) *string { return &o.reading.Columns })},
	{Key: "path", Usage: "the roles of the parts of a file's or dataset's name, as a `PATTERN` such as 'pi_dt_{avg}.{cfg}.h5'",
		set: field(checked(role.ParsePath), func(o *options) *string { return &o.reading.Path })},
	{Key: "source-time", Usage: "shift the source from time `N` to 0 (default: from the file or the data)",
		set: field(optional(integer(0)), func(o *options) **int { return &o.reading.SourceTime })},
	{Key: "first-t", Usage: "the first column is at time `N` (default: the file's, or 0)", perCorrelator: true,
		set: field(optional(integer(0)), func(o *options) **int { return &o.firstT })},
	{Key: "layout", Usage: "read an ambiguous table as this `KIND`", Choices: format.Layouts(),
		set: field(text, func(o *options) *string { return &o.reading.Layout })},
	{Key: "column", Usage: "take the values from this `COLUMN`, by heading or number from 1; im is an imaginary part",
		set: field(text, func(o *options) *string { return &o.reading.Column })},
	{Key: "resampled", Usage: "the rows are not configurations but samples of this `KIND`", perCorrelator: true,
		Choices: []string{resampled.No, resampled.Jackknife, resampled.Bootstrap},
		set:     field(resampled.Kind, func(o *options) *string { return &o.resampled })},
	{Key: "ensemble", Usage: "resample together only correlators with this `LABEL`", perCorrelator: true,
		set: field(text, func(o *options) *string { return &o.ensemble })},
}

var modelSettings = []Setting{
	{Key: "model", Usage: "the `SHAPE` in time", Choices: []string{auto, "cosh", "sinh", "exp", "baryon"}, perCorrelator: true,
		set: field(text, func(o *options) *string { return &o.fit.Model })},
	{Key: "period", Usage: "the lattice's time extent `T`, for data that are folded or cut short", perCorrelator: true,
		set: field(orAuto(integer(4)), func(o *options) *int { return &o.fit.Period })},
	{Key: "oscillating", Usage: "the `MODE` for states that alternate as (-1)^t", Choices: []string{auto, "on", "off"},
		set: field(text, func(o *options) *string { return &o.fit.Oscillating })},
	{Key: "amplitudes", Usage: "the `SIGN` of amplitudes", Choices: []string{auto, "positive", "signed"},
		set: field(text, func(o *options) *string { return &o.fit.Amplitudes })},
	{Key: "constant", Usage: "add a term that does not depend on t", Switch: true,
		set: field(boolean, func(o *options) *bool { return &o.fit.Constant })},
	{Key: "thermal", Usage: "add a term cosh(`DELTA`·(t − T/2)), for two hadrons whose energies differ by DELTA",
		set: field(optional(number), func(o *options) **float64 { return &o.fit.Thermal })},
	{Key: "matrix", Usage: "fit the names that match `PATTERN`, such as 'V.{i}{j}', with factorised amplitudes",
		set: field(text, func(o *options) *string { return &o.fit.Matrix })},
	{Key: "operators", Usage: "fit only the matrix's operators in `LIST`, such as 0,1,2,4", List: true,
		set: listField(words, func(o *options) *[]string { return &o.fit.Operators })},
	{Key: "gevp", Usage: "diagonalise the matrix, and fit one level for each operator", Switch: true,
		set: field(boolean, func(o *options) *bool { return &o.fit.GEVP })},
	{Key: "factorise", Usage: "keep factorised amplitudes for 9 to 12 operators too, in place of the GEVP", Switch: true,
		set: field(boolean, func(o *options) *bool { return &o.fit.Factorise })},
	{Key: "t0", Usage: "the earlier time `N` of the GEVP (default: from the data)",
		set: field(optional(integer(0)), func(o *options) **int { return &o.fit.T0 })},
	{Key: "td", Usage: "the later time `N` of the GEVP (default: from the data)",
		set: field(optional(integer(1)), func(o *options) **int { return &o.fit.TD })},
	{Key: "prior", Usage: "a Gaussian `PRIOR` such as 'E0=0.41(2)', on Eo0 or Eb0 for an oscillating or backward state, or on Ds.E1 for the --sink Ds", List: true,
		set: listField(priors, func(o *options) *[]fit.Prior { return &o.fit.Priors })},
}

var threePointSettings = []Setting{
	{Key: "three-point", Usage: "find matrix elements in the names that match `PATTERN`, such as '{current}_T{T}', where {T} is the sink time",
		set: field(text, func(o *options) *string { return &o.fit.ThreePoint })},
	{Key: "source", Usage: "the two-point function `NAME` of the hadron at t=0; a placeholder, as in 'pi_p{p}', makes a channel for each value",
		set: field(text, func(o *options) *string { return &o.fit.Source })},
	{Key: "sink", Usage: "the two-point function `NAME` of the hadron at t=T (default: the source)",
		set: field(text, func(o *options) *string { return &o.fit.Sink })},
}

var rangeSettings = []Setting{
	{Key: "tmin", Usage: "start at time `N` (default: from the data)", perCorrelator: true,
		set: field(optional(integer(0)), func(o *options) **int { return &o.fit.TMin })},
	{Key: "tmax", Usage: "end at time `N`, inclusive (default: from the data)", perCorrelator: true,
		set: field(optional(integer(1)), func(o *options) **int { return &o.fit.TMax })},
	{Key: "times", Usage: "fit only the slices in `LIST`, such as 3,5,8-12, or 4-20:2 for every second", List: true, perCorrelator: true,
		set: listField(times, func(o *options) *[]int { return &o.fit.Times })},
}

var errorSettings = []Setting{
	{Key: "bin", Usage: "average `N` consecutive configurations (default: from the autocorrelation)",
		set: field(orAuto(integer(1)), func(o *options) *int { return &o.fit.Bin })},
	{Key: "bootstrap", Usage: fmt.Sprintf("draw `N` resamples (default %d)", fit.DefaultBootstrap),
		set: field(integer(2), func(o *options) *int { return &o.fit.Bootstrap })},
	{Key: "jackknife", Usage: "leave out one bin at a time instead", Switch: true,
		set: field(boolean, func(o *options) *bool { return &o.fit.Jackknife })},
	{Key: "errors", Usage: "the `METHOD`, which averages over the posterior of the whole spectrum, takes the best form, or searches every resample",
		Choices: []string{"average", "best", "search"},
		set:     field(text, func(o *options) *string { return &o.fit.Errors })},
	{Key: "island-priors", Usage: "constrain the final fit by priors from the islands' best fits", Switch: true,
		set: field(boolean, func(o *options) *bool { return &o.fit.IslandPriors })},
	{Key: "svd-cut", Usage: "raise the correlation matrix's eigenvalues to this `FRACTION` of the largest (default: shrink it as the data need)",
		set: field(orAuto(number), func(o *options) *float64 { return &o.fit.SVDCut })},
	{Key: "uncorrelated", Usage: "weight the fit by the variances alone", Switch: true,
		set: field(boolean, func(o *options) *bool { return &o.fit.Uncorrelated })},
}

var searchSettings = []Setting{
	{Key: "criterion", Usage: "the `SCORE` that judges a fit", Choices: []string{"aic", "chi2dof"},
		set: field(text, func(o *options) *string { return &o.fit.Criterion })},
	{Key: "strategy", Usage: "the `NAME` of the search that each island runs", Choices: island.Strategies(),
		set: field(text, func(o *options) *string { return &o.search.Strategy })},
	{Key: "variation", Usage: "switch on the variation `NAME` of the search", List: true, Choices: island.Variations(),
		set: listField(words, func(o *options) *[]string { return &o.search.Variations })},
	{Key: "islands", Usage: "evolve `N` populations",
		set: field(orAuto(integer(1)), func(o *options) *int { return &o.search.Islands })},
	{Key: "generations", Usage: "run exactly `N` generations (default: until the islands stop improving)",
		set: field(orAuto(integer(1)), func(o *options) *int { return &o.search.Generations })},
}

// InspectSections lists the settings that change what Inspect sees.
func InspectSections() []Section {
	period := modelSettings[slices.IndexFunc(modelSettings, func(s Setting) bool { return s.Key == "period" })]
	return []Section{{"Reading", append(slices.Clip(readingSettings), period)}, {"Three-point functions", threePointSettings}}
}

func allSettings() []Setting {
	var all []Setting
	for _, section := range Sections() {
		all = append(all, section.Settings...)
	}
	return all
}

// Layer holds the settings given in one place, by key and as typed.
type Layer map[string][]string

// Add checks values and records them. They extend a list; any other setting takes exactly one.
func (l Layer) Add(s Setting, values ...string) error {
	if slices.Contains(s.Choices, "on") {
		values = []string{onOrOff(values[0])}
	}
	if !s.List && len(s.Choices) > 0 && !slices.Contains(s.Choices, values[0]) {
		return fmt.Errorf("it must be one of %s", suggest.List(s.Choices))
	}
	if s.List {
		values = slices.Concat(l[s.Key], values)
	}
	if err := s.set(new(options), values); err != nil {
		return err
	}
	l[s.Key] = values
	return nil
}

// resolve lays each layer over those before it.
func resolve(layers ...Layer) options {
	var resolved options
	for _, s := range allSettings() {
		for _, layer := range layers {
			if values, given := layer[s.Key]; given {
				_ = s.set(&resolved, values) // Add has checked them
			}
		}
	}
	return resolved
}
