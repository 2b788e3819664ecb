// Package format reads correlators from the files that users have. It tells formats apart by
// their content, never by their ending, and refuses what it could only guess at.
//
// There are two layers. Decoders (textfile, npy, hdf5, matlab, jsonfile and lab) turn bytes into
// tables and named arrays, and guess nothing. Package interpret gives axes, columns and parts of
// names their roles, asking evidence where nothing states them, and hands the rows to gather.
// This package sorts files into data sets, and passes each through the layers.
package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/interpret"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

// Options settle what a file leaves open. The zero value reads everything and detects the rest.
type Options struct {
	// Select says which correlators to keep. Nil keeps all. It may be asked about names that the
	// data turn out not to have, while Offer is told those that they do have.
	Select func(name string) bool
	Offer  func(name string)
	// Axes, Columns and Path give the roles of an array's axes, a table's columns and the parts of a
	// name, as the flags do.
	Axes, Columns, Path string
	// FirstT is the time of the first column, in place of the file's own or 0.
	FirstT *int
	// SourceTime is the time of the source, which becomes t = 0. Nil leaves it to the data.
	SourceTime *int
	// SinkTime knows the three-point functions, whose shape is no guide to their source. It may be nil.
	SinkTime func(name string) (time int, isThreePoint bool)
	// Layout is one of Layouts, for a table that can be read in more than one way.
	Layout string
	// Column picks the values from `t value ...` columns, by heading or by number from 1.
	// "im" picks the imaginary part of complex numbers.
	Column string
	// KeepImaginary keeps the imaginary parts of complex numbers beside the real ones.
	KeepImaginary bool
	// Function marks the input of a spectrum: its times need not be whole, and are never shifted.
	Function bool
	// OffDiagonal picks the off-diagonal elements of a matrix of Green's functions, not the diagonal.
	OffDiagonal bool
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
	// Warn receives remarks on input that was read but deserves a look. It may be nil.
	Warn func(message string)
}

// Layouts lists the values of Options.Layout.
func Layouts() []string { return interpret.Layouts() }

const layoutAuto = "auto"

// Validate finds the mistakes that need no file to be read.
func (o Options) Validate() error {
	_, _, err := o.parse()
	return err
}

func (o Options) parse() (interpret.Options, role.Path, error) {
	parsed := interpret.Options{
		Options: gather.Options{
			Select: o.Select, Offer: o.Offer, FirstT: o.FirstT, SourceTime: o.SourceTime, SinkTime: o.SinkTime,
			KeepImaginary: o.KeepImaginary, Function: o.Function, Warn: o.Warn,
		},
		Layout: o.Layout, Column: o.Column,
	}
	var path role.Path
	var err error
	layout := cmp.Or(o.Layout, layoutAuto)
	if parsed.Axes, err = role.ParseAxes(o.Axes); err != nil {
		err = fmt.Errorf("axes is %q: %w", o.Axes, err)
	} else if parsed.Columns, err = role.ParseColumns(o.Columns); err != nil {
		err = fmt.Errorf("columns is %q: %w", o.Columns, err)
	} else if path, err = role.ParsePath(o.Path); err != nil {
		err = fmt.Errorf("path is %q: %w", o.Path, err)
	}
	switch {
	case err != nil:
	case !slices.Contains(Layouts(), layout):
		err = fmt.Errorf("layout is %q; it must be one of %s", o.Layout, strings.Join(Layouts(), ", "))
	case o.FirstT != nil && (*o.FirstT < 0 || *o.FirstT > raw.MaxTimes):
		err = fmt.Errorf("first-t is %d; it must lie between 0 and %d", *o.FirstT, raw.MaxTimes)
	case o.Axes != "" && o.Columns != "", o.Axes+o.Columns != "" && layout != layoutAuto:
		err = errors.New("--axes, --columns and --layout each say how to read the numbers; give only one of them")
	case o.Columns != "" && o.Column != "" && o.Column != string(role.Imaginary):
		err = errors.New("--columns already says which column holds the values; leave out --column")
	}
	return parsed, path, err
}

// Content is what a data set holds.
type Content struct {
	// Correlators come in the order in which they first appear.
	Correlators []gather.Correlator
	// Roles says how the axes, the columns and the names were read.
	Roles []interpret.Finding
}

// Samples returns the correlators as a fit takes them.
func (c Content) Samples() (found []sample.Correlator) {
	for _, correlator := range c.Correlators {
		found = append(found, correlator.Correlator)
	}
	return found
}

// Read returns the correlators of files that make one data set. The result is empty, with no error,
// if opts.Select keeps nothing.
func Read(paths []string, opts Options) ([]sample.Correlator, error) {
	set, err := together(paths, opts)
	if err != nil {
		return nil, err
	}
	content, err := set.Read(opts)
	return content.Samples(), err
}

// Read takes the options that the set was made with, or those with another Select, Offer or Warn.
func (set DataSet) Read(opts Options) (Content, error) {
	return set.read(opts, func(path string) (*raw.Source, error) { return raw.Open(path, opts.Stdin) })
}

func (set DataSet) read(opts Options, open func(path string) (*raw.Source, error)) (Content, error) {
	parsed, _, err := opts.parse()
	if err != nil {
		return Content{}, err
	}
	r := interpret.New(set.whole, parsed)
	for i, path := range set.Paths {
		src, err := open(path)
		if err != nil {
			return Content{}, err
		}
		if err := readSource(r, src, set.files[i]); err != nil {
			return Content{}, err
		}
	}
	if set.remark != "" {
		r.Warnf(raw.Place{File: set.Paths[0]}, "%s", set.remark)
	}
	correlators, roles, err := r.Finish()
	return Content{correlators, slices.Concat(set.roles, roles)}, err
}

// readSource passes one file through both layers, and closes it.
func readSource(r *interpret.Interpreter, src *raw.Source, file interpret.File) error {
	defer src.Close()
	file.Place, src.Warnf = src.Place, r.Warnf
	r.Begin(file)
	decode, err := decoderOf(src)
	if err != nil {
		return err
	}
	if decode == nil {
		return r.Table(src.Place, src)
	}
	arrays, err := decode(src)
	if err != nil {
		return err
	}
	return r.Arrays(arrays)
}
