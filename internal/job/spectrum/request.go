// Package spectrum turns the command line of `evofit spectrum` into the channels to continue.
package spectrum

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit/spectral"
	"github.com/evofit/evofit/internal/format"
	"github.com/evofit/evofit/internal/job/cache"
	"github.com/evofit/evofit/internal/job/pattern"
)

// Request is what the command line of `evofit spectrum` asks for. Every function in the
// files is a channel of its own.
type Request struct {
	Paths, Select []string
	Input         Input
	// Momenta gives each channel its q, in order.
	Momenta []float64
	// CovariancePath and ModelPath name tables of numbers, or are empty.
	CovariancePath, ModelPath string
	Settings                  spectral.Settings
}

// Input says how files become functions of τ.
type Input struct {
	Axes    string `json:"axes,omitempty"`
	Columns string `json:"columns,omitempty"`
	Path    string `json:"path,omitempty"`
	Layout  string `json:"layout,omitempty"`
	Column  string `json:"column,omitempty"`
	FirstT  *int   `json:"first_t,omitempty"`
	// TauStep is the time between slices, or 0 to work it out.
	TauStep float64 `json:"tau_step,omitempty"`
	// TauMin and TauMax bound the times, or the Matsubara frequencies, that are used.
	TauMin *float64 `json:"tau_min,omitempty"`
	TauMax *float64 `json:"tau_max,omitempty"`
}

// Validate finds the mistakes that need no file to be read.
func (r Request) Validate() error {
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

// Prepare reads the data, and refuses bad input before any work starts.
func (r Request) Prepare(warn func(message string)) (coordinator.Job, error) {
	var ofModel []string
	if err := r.readModel(noting(&ofModel, warn)); err != nil {
		return coordinator.Job{}, err
	}
	channels, warnings, err := r.readChannels(once(warn))
	if err != nil {
		return coordinator.Job{}, err
	}
	if err := r.placeMomenta(channels); err != nil {
		return coordinator.Job{}, err
	}
	job := coordinator.Job{Load: func(index int) (coordinator.Channel, error) {
		return coordinator.Channel{Spectrum: &channels[index]}, nil
	}}
	hash := sha256.New()
	for i, c := range channels {
		job.Names = append(job.Names, c.Name)
		job.Warnings = append(job.Warnings, append(cache.WithoutFolders(ofModel, []string{r.ModelPath}), warnings[i]...))
		job.Settings = append(job.Settings, struct {
			spectral.Settings
			Input
			Q *float64 `json:"q,omitempty"`
		}{c.Settings.WithDefaults(), r.Input, c.Q})
		own := sha256.New()
		if err := json.NewEncoder(io.MultiWriter(hash, own)).Encode(c.Data); err != nil {
			return coordinator.Job{}, err
		}
		job.Inputs = append(job.Inputs, coordinator.Input{DataHash: fmt.Sprintf("%x", own.Sum(nil))})
	}
	job.DataHash = fmt.Sprintf("%x", hash.Sum(nil))
	err = json.NewEncoder(hash).Encode(job.Settings)
	job.Fingerprint = fmt.Sprintf("%x", hash.Sum(nil))
	return job, err
}

// once drops repeats, so that a thousand channels do not say the same thing.
func once(warn func(message string)) func(message string) {
	said := map[string]bool{}
	return func(message string) {
		if !said[message] {
			said[message] = true
			warn(message)
		}
	}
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

func (r Request) readChannels(warn func(string)) (channels []spectral.Channel, warnings [][]string, err error) {
	in := r.Input
	options := format.Options{Axes: in.Axes, Columns: in.Columns, Path: in.Path, Layout: in.Layout, Column: in.Column, FirstT: in.FirstT, Function: true}
	sets, err := cache.DataSets(cache.Paths("", r.Paths), options)
	if err != nil {
		return nil, nil, err
	}
	patterns, err := pattern.CompileAll(r.Select)
	if err != nil {
		return nil, nil, fmt.Errorf("--select: %w", err)
	}
	taken := map[string]bool{}
	for _, set := range sets {
		if len(patterns) > 0 {
			options.Select = func(name string) bool { return pattern.MatchesAny(patterns, set.Name, name) }
		}
		var ofSet []string
		options.Warn = noting(&ofSet, warn)
		functions, err := format.ReadFunctions(set, r.axis(), options)
		if err != nil {
			return nil, nil, err
		}
		for _, f := range functions {
			name, place := set.Name, (&cache.Source{DataSet: set}).String()
			if len(functions) > 1 || (len(sets) == 1 && len(r.Select) > 0) {
				name, place = functionName(set.Name, f.Name, len(sets) > 1), fmt.Sprintf("%s: %s", place, f.Name)
			}
			if taken[name] {
				return nil, nil, fmt.Errorf("%s: two channels are named %q; rename one", place, name)
			}
			taken[name] = true
			own := slices.Clone(ofSet)
			c, err := r.channel(name, f, noting(&own, warn))
			if err != nil {
				return nil, nil, fmt.Errorf("%s: %w", place, err)
			}
			channels = append(channels, c)
			warnings = append(warnings, cache.WithoutFolders(own, append([]string{r.CovariancePath}, set.Paths...)))
		}
	}
	return channels, warnings, r.refuseCount(len(channels))
}

func functionName(set, function string, severalSets bool) string {
	if severalSets && !strings.HasPrefix(function, set+".") {
		return set + "." + function
	}
	return function
}

func (r Request) refuseCount(channels int) error {
	switch {
	case channels == 0:
		return fmt.Errorf("nothing in the data matches --select %s", strings.Join(r.Select, ", "))
	case channels > 1 && r.CovariancePath != "":
		return fmt.Errorf("--covariance belongs to one channel, but there are %d; put each matrix beside its values instead", channels)
	}
	return nil
}

func (r Request) channel(name string, f format.Function, warn func(string)) (c spectral.Channel, err error) {
	c = spectral.Channel{Name: name, Q: f.Q, Data: f.Data, Settings: r.Settings}
	if f.Data.Points == nil {
		if c.Data, err = r.fromSlices(f, warn); err != nil {
			return c, err
		}
	} else if r.Input.TauStep > 0 {
		c.Data.Points = slices.Clone(f.Data.Points)
		for i := range c.Data.Points {
			c.Data.Points[i] *= r.Input.TauStep
		}
	}
	if r.CovariancePath != "" {
		table, err := format.ReadTable(r.CovariancePath, format.Options{Warn: warn})
		if err != nil {
			return c, err
		}
		if size := len(c.Data.Values); len(table.Rows) != size || size == 0 || len(table.Rows[0]) != size {
			return c, fmt.Errorf("%s is not the %d × %d covariance of these values (bins need none)", r.CovariancePath, size, size)
		}
		c.Data.Covariance = slices.Concat(table.Rows...)
	}
	c.Data = keepPoints(c.Data, func(i int) bool { return r.covers(c.Data.Points[i]) })
	return c, spectral.Check(c)
}

// covers folds the times of a kernel that is symmetric about β/2, so that a cut takes both halves.
func (r Request) covers(point float64) bool {
	slack := 1e-9 * math.Abs(point) // for a τ that is a rounded multiple of the step
	if kernel := r.Settings.WithDefaults().Kernel; kernel == "boson" || kernel == "susceptibility" {
		point = min(point, math.Abs(r.Settings.Beta-point))
	}
	return (r.Input.TauMin == nil || point+slack >= *r.Input.TauMin) && (r.Input.TauMax == nil || point-slack <= *r.Input.TauMax)
}

var momentumInName = regexp.MustCompile(`(?i)(?:^|[^a-z])q[=_]?(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)`)

// placeMomenta takes each q from the flag, the data or the channel's name, in that order.
func (r Request) placeMomenta(channels []spectral.Channel) error {
	if len(r.Momenta) > 0 && len(r.Momenta) != len(channels) {
		return fmt.Errorf("--q lists %d momenta for %d channels", len(r.Momenta), len(channels))
	}
	for i := range channels {
		c := &channels[i]
		if len(r.Momenta) > 0 {
			c.Q = &r.Momenta[i]
		} else if match := momentumInName.FindStringSubmatch(c.Name); c.Q == nil && match != nil {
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
