// Package interpret gives the axes of arrays, the columns of tables and the parts of names their
// roles, by the same rules for every format.
//
// A role comes from a flag, or else from what the file states, or else from the numbers. A reading
// that the numbers leave in doubt is refused, with the flag that would state the likeliest one.
package interpret

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
)

const (
	layoutAuto       = "auto"
	layoutGvar       = "gvar"
	layoutMatrix     = "matrix"
	layoutTransposed = "transposed"
	layoutColumns    = "columns"
	layoutMeans      = "means"
	layoutCMI        = "cmi"
	layoutXMBF       = "xmbf"
)

// Layouts lists the values of Options.Layout.
func Layouts() []string {
	return []string{layoutAuto, layoutGvar, layoutMatrix, layoutTransposed, layoutColumns, layoutMeans, layoutCMI, layoutXMBF}
}

// Options are what the user has stated.
type Options struct {
	gather.Options
	Axes, Columns role.List
	// Layout is empty or one of Layouts.
	Layout string
	// Column picks the values by heading or by number from 1, and "im" the imaginary part.
	Column string
}

// Set describes the files of a data set as a whole.
type Set struct {
	// Name goes to correlators that their file does not name.
	Name  string
	Files int
	// OneConfig says that each file is a configuration, and Labelled that the rows of a bare table
	// are then different correlators.
	OneConfig, Labelled bool
	// Confirm is the flag that would state how the files' names were read, or empty if one has.
	Confirm string
}

// File describes one of them.
type File struct {
	raw.Place
	// Parts is what the file's name says.
	role.Parts
	// Stem names means, which are never joined to those of another file.
	Stem func() string
	// Datasets is the part of --path that is left for the names within the file.
	Datasets role.Path
}

// Finding says what role a part of the data was given, and why.
type Finding struct {
	// Of names the array or the table, and Part its axis or column.
	Of   string    `json:"of"`
	Part string    `json:"part"`
	Role role.Role `json:"role"`
	Why  string    `json:"why"`
}

// Interpreter reads the files of one data set, all alike.
type Interpreter struct {
	*gather.Collection
	opts Options
	set  Set
	file File
	// files counts those that have been begun.
	files int
	// probing takes the likeliest reading in place of a refusal.
	probing bool

	// layout is the user's or the first table's, and cmiName is chosen on the first CMI file.
	layout  string
	cmiName func(kind, smearing int) string
	// choices remembers how arrays of each form were read.
	choices map[form]choice
	// ownRows says that each row of the current table is a correlator of its own.
	ownRows bool
	// meanings remembers what each array's name suggests, and watched the names picked by watchesPairs.
	meanings map[string]meaning
	watched  []string
	// counted holds the number of rows that the current file has given each correlator.
	counted map[string]int
	// used says which flags have had an effect.
	used     struct{ axes, columns, column, layout, path bool }
	findings []Finding
	noted    map[string]bool
}

// New starts on a data set.
func New(set Set, opts Options) *Interpreter {
	opts.Layout = strings.TrimPrefix(opts.Layout, layoutAuto)
	return &Interpreter{
		Collection: gather.New(opts.Options), opts: opts, set: set, layout: cmp.Or(opts.Layout, layoutAuto),
		choices: map[form]choice{}, meanings: map[string]meaning{}, counted: map[string]int{}, noted: map[string]bool{},
	}
}

// Begin starts on a file, whose content goes to Table or Arrays.
func (r *Interpreter) Begin(file File) {
	r.file, r.Last = file, file.Place
	r.files++
	clear(r.counted)
}

// Finish returns the correlators. It refuses a flag that has had no effect.
func (r *Interpreter) Finish() ([]gather.Correlator, []Finding, error) {
	at := r.file.Place
	switch {
	case r.file.Datasets.Given() && !r.used.path:
		return nil, nil, at.Errorf("%s matches neither the end of this path nor the name of a dataset in the file", role.Flag(r.file.Datasets.String()))
	case r.opts.Columns != nil && !r.used.columns:
		return nil, nil, at.Errorf("holds no table for --columns; give --axes for an array")
	case r.opts.Axes != nil && !r.used.axes:
		return nil, nil, at.Errorf("--axes %s names %d axes, but no array here has that many; 'evofit inspect' without it shows their shapes", r.opts.Axes, len(r.opts.Axes))
	case r.Empty():
	case r.opts.Column != "" && !r.used.column:
		return nil, nil, at.Errorf("--column chooses among `t value ...` columns, or im of complex numbers, which this file does not have; use --select to choose by name")
	case r.opts.Layout != "" && !r.used.layout:
		r.Warnf(at, "--layout %s had no effect on these arrays; --axes gives their axes", r.opts.Layout)
	}
	found, err := r.Collection.Finish()
	return found, r.findings, err
}

func (r *Interpreter) several() bool { return r.set.Files > 1 }

// part is that of a complex number which gives the values.
func (r *Interpreter) part() role.Role {
	if r.opts.Column == string(role.Imaginary) {
		return role.Imaginary
	}
	return role.Value
}

// skips is true of data whose name says that they are the other part of a complex number.
func (r *Interpreter) skips(parts role.Parts) bool {
	r.used.column = r.used.column || parts.ReIm == role.Imaginary
	return parts.ReIm != "" && parts.ReIm != r.part()
}

// named joins a correlator's own name, or else the data set's, and its labels.
func (r *Interpreter) named(own string, labels ...string) string {
	if strings.HasPrefix(own, ".") {
		own = strings.TrimPrefix(r.set.Name+own, ".")
	}
	if own == "" && r.set.Name == "" && len(labels) > 0 {
		return strings.Join(labels, ".")
	}
	return strings.Join(slices.Insert(slices.Clip(labels), 0, cmp.Or(own, r.set.Name, "correlator")), ".")
}

// identify adds to rows what their name says. Where the rows are configurations of their own, a
// number in the name is that of their replica.
func (r *Interpreter) identify(rows *gather.Rows, parts role.Parts, ownConfigs bool) {
	n := rows.Configs()
	if parts.Slice != nil {
		rows.Slice, rows.FirstT = true, *parts.Slice
	}
	rows.Sources = rows.Sources || parts.Averaged
	switch {
	case parts.Config != nil && !ownConfigs:
		rows.IDs, rows.Counted = slices.Repeat([]raw.Config{*parts.Config}, n), 0
		if r.set.OneConfig {
			rows.Guess = rows.Guess.WithRows(r.set.Confirm)
		}
		return
	case rows.IDs == nil && (parts.Config != nil || parts.Averaged):
		rows.IDs, rows.Counted = make([]raw.Config, n), 1
		for i := range rows.IDs {
			rows.IDs[i].Number = float64(r.counted[rows.Name] + i + 1)
		}
	}
	if parts.Config != nil {
		rows.IDs, rows.Counted = slices.Clone(rows.IDs), 0
		for i, id := range rows.IDs {
			rows.IDs[i].Replica = parts.Config.String() + "/" + id.Replica
		}
	}
}

// addText takes rows of a table. It copies them unless lines gives the line of each.
func (r *Interpreter) addText(at raw.Place, rows *gather.Rows, lines []int) error {
	if r.ownRows && rows.IDs == nil {
		return r.addLabelledRows(at, *rows)
	}
	if parts := r.file.Parts; parts.Config != nil || parts.Averaged || parts.Slice != nil {
		r.identify(rows, parts, !r.set.OneConfig)
		r.counted[rows.Name] += rows.Configs()
	}
	if lines == nil {
		return r.Add(at, rows)
	}
	return r.Adopt(at, rows, lines)
}

// addLabelledRows makes a correlator of each row of a configuration's file.
func (r *Interpreter) addLabelledRows(at raw.Place, all gather.Rows) error {
	for i := range all.Configs() {
		row := gather.Rows{Guess: all.Guess}
		row.Correlator.Correlator = all.Correlator.Correlator
		row.Name, row.Values = all.Name+"."+strconv.Itoa(r.counted[all.Name]), all.Row(i)
		if r.counted[all.Name]++; r.Keeps(row.Name) {
			r.identify(&row, r.file.Parts, false)
			if err := r.Add(at, &row); err != nil {
				return err
			}
		}
	}
	return nil
}

// note records the roles of an array's axes or a table's columns, once for each form. It joins
// neighbours that have one role for one reason.
func (r *Interpreter) note(of, form, kind string, roles role.List, why func(i int) string) {
	const mostForms = 12
	if form += roles.String(); r.noted[form] || len(r.noted) == mostForms {
		return
	}
	r.noted[form] = true
	for from, to := 0, 0; from < len(roles); from = to {
		for to++; kind == "column" && to < len(roles) && roles[to] == roles[from] && why(to) == why(from); {
			to++
		}
		part := fmt.Sprintf("%s %d", kind, from+1)
		if to > from+1 {
			part = fmt.Sprintf("%ss %d to %d", kind, from+1, to)
		}
		r.findings = append(r.findings, Finding{Of: of, Part: part, Role: roles[from], Why: why(from)})
	}
}

// noteName records the role of a part of a name, once.
func (r *Interpreter) noteName(of, part string, given role.Role, why string) {
	if !r.noted[part+why] {
		r.noted[part+why] = true
		r.findings = append(r.findings, Finding{Of: of, Part: part, Role: given, Why: why})
	}
}
