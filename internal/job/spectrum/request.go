package spectrum

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/lazy"
	"github.com/evofit/evofit/internal/pattern"
)

// Request is what one table of a job asks for. Every function in its files is a channel of its own.
type Request struct {
	data   []cache.Path
	Select []string
	Input  Input
	// Momenta gives each channel its q, in order.
	Momenta []float64
	// These name tables of numbers, or are empty.
	ErrorsPath, CovariancePath, ModelPath string
	Settings                              spectral.Settings
}

// Input says how files become functions of τ.
type Input struct {
	Axes    string `json:"axes,omitempty"`
	Columns string `json:"columns,omitempty"`
	Path    string `json:"path,omitempty"`
	Layout  string `json:"layout,omitempty"`
	Column  string `json:"column,omitempty"`
	FirstT  *int   `json:"first_t,omitempty"`
	// Resampled is the kind of samples of the mean that stand in place of bins, if any.
	Resampled string `json:"resampled,omitempty"`
	// TauStep is the time between slices, or 0 to work it out.
	TauStep float64 `json:"tau_step,omitempty"`
	// TauMin and TauMax bound the times, or the Matsubara frequencies, that are used.
	TauMin *float64 `json:"tau_min,omitempty"`
	TauMax *float64 `json:"tau_max,omitempty"`
}

// validate finds the mistakes that need no file to be read.
func (r Request) validate() error {
	if step := r.Input.TauStep; step < 0 || math.IsNaN(step) || math.IsInf(step, 0) {
		return fmt.Errorf("tau-step is %g; it must be positive", step)
	}
	if r.Input.TauStep > 0 && r.axis() != format.ImaginaryTime {
		return errors.New("tau-step has no meaning for Matsubara data")
	}
	for _, number := range slices.Concat(r.Momenta, []float64{*cmp.Or(r.Input.TauMin, new(0.0)), *cmp.Or(r.Input.TauMax, new(0.0))}) {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			return fmt.Errorf("q, tau-min and tau-max must be finite, not %g", number)
		}
	}
	if kind := r.Input.Resampled; kind != "" && kind != jackknifeSamples && kind != bootstrapSamples {
		return fmt.Errorf("resampled is %q; it must be one of no, %s, %s", kind, jackknifeSamples, bootstrapSamples)
	}
	if r.ErrorsPath != "" && r.CovariancePath != "" {
		return errors.New("--covariance holds the errors too; leave out --errors-file")
	}
	r.Settings.Beta = cmp.Or(r.Settings.Beta, 1) // The file may yet give it.
	return r.Settings.Validate()
}

func (r Request) axis() format.Axis {
	switch r.Settings.Kernel {
	case "fermion-matsubara":
		return format.FermionicFrequency
	case "boson-matsubara":
		return format.BosonicFrequency
	}
	return format.ImaginaryTime
}

func (r *Request) readModel(warn func(string)) error {
	if r.ModelPath == "" {
		return nil
	}
	table, err := format.ReadTable(r.ModelPath, format.Options{Warn: warn})
	if err != nil {
		return fmt.Errorf("--default-model is flat, gaussian or a file: %w", err)
	}
	for _, row := range table.Rows {
		if len(row) < 2 {
			return fmt.Errorf("%s: a default model needs the columns ω and value", r.ModelPath)
		}
		r.Settings.ModelTable = append(r.Settings.ModelTable, [2]float64(row))
	}
	if err := r.Settings.Validate(); err != nil {
		return fmt.Errorf("%s: %w", r.ModelPath, err)
	}
	return nil
}

// function is a format.Function under its channel's name.
type function struct {
	format.Function
	// place starts a message about it.
	place           string
	paths, warnings []string
}

// channel is a spectral.Channel with how it was read.
type channel struct {
	spectral.Channel
	input    Input
	warnings []string
}

func (r Request) read(warn func(string)) (functions []function, err error) {
	in := r.Input
	options := format.Options{
		Axes: in.Axes, Columns: in.Columns, Path: in.Path, Layout: in.Layout, Column: in.Column, FirstT: in.FirstT,
		Function: true, OffDiagonal: r.Settings.Signed,
	}
	sets, err := cache.DataSets(r.data, options)
	if err != nil {
		return nil, err
	}
	patterns, err := pattern.CompileAll(r.Select)
	if err != nil {
		return nil, fmt.Errorf("--select: %w", err)
	}
	for _, set := range sets {
		if len(patterns) > 0 {
			options.Select = func(name string) bool { return pattern.MatchesAny(patterns, set.Name, name) }
		}
		var warnings []string
		options.Warn = noting(&warnings, warn)
		found, err := format.ReadFunctions(set, r.axis(), options)
		if err != nil {
			return nil, err
		}
		for _, f := range found {
			name, place := set.Name, (&cache.Source{DataSet: set}).String()
			if len(found) > 1 || (len(sets) == 1 && len(r.Select) > 0) {
				name, place = functionName(set.Name, f.Name, len(sets) > 1), fmt.Sprintf("%s: %s", place, f.Name)
			}
			f.Name = name
			functions = append(functions, function{f, place, set.Paths, warnings})
		}
	}
	if err := r.refuseCount(len(functions)); err != nil {
		return nil, err
	}
	return functions, r.placeMomenta(functions)
}

func functionName(set, function string, severalSets bool) string {
	if severalSets && !strings.HasPrefix(function, set+".") {
		return set + "." + function
	}
	return function
}

func (r Request) refuseCount(channels int) error {
	switch {
	case channels == 0 && len(r.Select) == 0:
		return errors.New("every off-diagonal element in the data is zero; leave out --signed for the diagonal ones")
	case channels == 0:
		return fmt.Errorf("nothing in the data matches --select %s", strings.Join(r.Select, ", "))
	case channels > 1 && r.ErrorsPath != "":
		return fmt.Errorf("--errors-file belongs to one channel, but there are %d; choose one with --select, or give each its own in a job file", channels)
	case channels > 1 && r.CovariancePath != "":
		return fmt.Errorf("--covariance belongs to one channel, but there are %d; put each matrix beside its values instead", channels)
	}
	return nil
}

func (r Request) channel(f function, warn func(string)) (c channel, err error) {
	var own []string
	warn = noting(&own, warn)
	if err := cmp.Or(r.readModel(warn), r.adopt(f.Function)); err != nil {
		return c, err
	}
	d := f.Data
	if d.Points == nil {
		if d, err = r.fromSlices(f.Function, warn); err != nil {
			return c, err
		}
	} else if r.Input.TauStep > 0 {
		d.Points = floats.ScaleTo(make([]float64, len(d.Points)), r.Input.TauStep, d.Points)
	}
	if err := cmp.Or(r.undoResampling(&d), r.readErrors(&d, f.Skipped, warn), r.readCovariance(&d, warn)); err != nil {
		return c, err
	}
	c.Channel = spectral.Channel{Name: f.Name, Q: f.Q, Settings: r.Settings, Data: keepPoints(d, func(i int) bool { return r.covers(d.Points[i]) })}
	c.input = r.Input
	c.warnings = cache.WithoutFolders(slices.Concat(f.warnings, own), append([]string{r.ModelPath, r.ErrorsPath, r.CovariancePath}, f.paths...))
	return c, spectral.Check(c.Channel)
}

// adopt takes what a file states, and refuses flags that contradict it.
func (r *Request) adopt(f format.Function) error {
	const slack = 1e-3 // for a β typed with four digits
	s := &r.Settings
	fermionic := strings.HasPrefix(s.Kernel, "fermion")
	switch suffix := strings.TrimPrefix(strings.TrimPrefix(s.Kernel, "boson"), "fermion"); {
	case s.Kernel == "zero-temperature":
	case f.Statistic == format.Fermion && !fermionic:
		return fmt.Errorf("the file holds a fermion's function; give --kernel fermion%s", strings.TrimPrefix(suffix, "susceptibility"))
	case f.Statistic == format.Boson && fermionic:
		return fmt.Errorf("the file holds a boson's function; give --kernel boson%s", suffix)
	case s.Beta == 0:
		s.Beta = f.Beta
	case f.Beta != 0 && r.Input.TauStep == 0 && math.Abs(s.Beta-f.Beta) > slack*f.Beta:
		return fmt.Errorf("the file has β = %g, but --beta is %g; leave the flag out", f.Beta, s.Beta)
	}
	// A file's norm is its value at τ = 0, which is no moment of a susceptibility.
	if s.Kernel != "susceptibility" && len(f.Moments) > 0 {
		s.Moments = slices.Concat(s.Moments, f.Moments)
	}
	return nil
}

// covers folds the times of a kernel that is symmetric about β/2, so that a cut takes both halves.
func (r Request) covers(point float64) bool {
	slack := float64(1e-9 * math.Abs(point)) // for a τ that is a rounded multiple of the step
	if kernel := r.Settings.WithDefaults().Kernel; kernel == "boson" || kernel == "susceptibility" {
		point = min(point, math.Abs(r.Settings.Beta-point))
	}
	return (r.Input.TauMin == nil || point+slack >= *r.Input.TauMin) && (r.Input.TauMax == nil || point-slack <= *r.Input.TauMax)
}

var momentumInName = lazy.Regexp(`(?i)(?:^|[^a-z])q[=_]?(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)`)

// placeMomenta takes each q from the flag, the data or the channel's name, in that order.
func (r Request) placeMomenta(channels []function) error {
	if len(r.Momenta) > 0 && len(r.Momenta) != len(channels) {
		return fmt.Errorf("--q lists %d momenta for %d channels", len(r.Momenta), len(channels))
	}
	for i := range channels {
		c := &channels[i]
		if len(r.Momenta) > 0 {
			c.Q = &r.Momenta[i]
		} else if match := momentumInName().FindStringSubmatch(c.Name); c.Q == nil && match != nil {
			if q, err := strconv.ParseFloat(match[1], 64); err == nil {
				c.Q = &q
			}
		}
	}
	return nil
}

// noting returns a warn that also adds each message to a list.
func noting(list *[]string, warn func(string)) func(string) {
	return func(message string) {
		*list = append(*list, message)
		warn(message)
	}
}
