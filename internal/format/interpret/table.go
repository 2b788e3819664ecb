package interpret

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// table is a table of text, about which questions of meaning may be asked.
type table struct{ *textfile.Table }

// Table reads a file of text.
func (r *Interpreter) Table(file raw.Place, stream io.Reader) error {
	text, err := textfile.Read(file, stream, r.Warnf)
	if err != nil || r.skips(r.file.Parts) {
		return err
	}
	t := table{text}
	if r.opts.Axes != nil {
		return r.readAsArrays(t)
	}
	p, err := r.interpret(t)
	if err != nil {
		return err
	}
	if r.set.OneConfig && p.stated == nil && p.Time < 0 && p.Tags == nil && p.Configs == nil && t.Headings == nil && r.opts.Layout+r.opts.Column == "" &&
		len(t.Head) > 1 && (p.block || r.set.Labelled || len(t.Head[0].Kinds) >= leastWide) && p.times == nil && p.layout != layoutMeans {
		return r.readAsArrays(t) // A block of numbers in the file of one configuration has no rows of configurations.
	}
	r.describe(t, p)
	r.used.layout, r.ownRows = true, r.set.Labelled && p.Configs == nil && !p.indexed
	r.layout = p.layout
	switch {
	case p.layout == layoutXMBF:
		return r.readXMBF(t)
	case p.layout == layoutCMI:
		return r.readCMI(t)
	case p.layout == layoutMeans:
		return r.readMeans(t, p)
	case p.layout == layoutColumns:
		return r.readColumns(t, p)
	case p.layout == layoutTransposed:
		return r.readTransposed(t, p)
	case p.times != nil:
		return r.readWide(t, p)
	default:
		return r.readRows(t, p)
	}
}

// describe records the reading, and lets the table name the flag for a column that starts to change.
func (r *Interpreter) describe(t table, p reading) {
	if p.layout == layoutXMBF || p.layout == layoutCMI {
		r.noteName("the table", "all columns", role.Role(p.layout), "its rows follow that format")
		return
	}
	t.Remedy = func(column int) string {
		p.Tags = append(slices.Clone(p.Tags), column)
		p.values = slices.DeleteFunc(slices.Clone(p.values), func(c int) bool { return c == column })
		return p.flag(t)
	}
	if r.files <= 1 {
		roles := p.roles(t)
		r.note("the table", "table", "column", roles, func(column int) string { return p.why(t, roles[column], column) })
	}
}

// allows says whether a layout is still open, and insists whether it is the only one.
func (r *Interpreter) allows(layout string) bool  { return r.layout == layoutAuto || r.layout == layout }
func (r *Interpreter) insists(layout string) bool { return r.layout == layout }

func (r *Interpreter) interpret(t table) (reading, error) {
	switch {
	case r.opts.Columns != nil:
		return r.interpretByFlag(t)
	case r.insists(layoutXMBF), r.allows(layoutXMBF) && t.IsXMBF(t.Head):
		return reading{layout: layoutXMBF}, nil
	case r.insists(layoutCMI), r.allows(layoutCMI) && t.isCMI():
		return reading{layout: layoutCMI}, nil
	case r.insists(layoutGvar):
		gvar := role.NoColumns()
		gvar.Tags = []int{0}
		return reading{layout: layoutGvar, Columns: gvar, values: []int{1}}, nil
	}
	if roles := role.FromHeadings(t.Headings); roles.Time >= 0 {
		return r.interpretByHeadings(t, roles)
	} else if columns, _, _ := role.NumberedRun(t.Headings); len(columns) >= 3 && (roles.Known() > 0 || !r.insists(layoutTransposed)) {
		if p, ok := r.interpretWide(t, roles); ok {
			err := r.placeIndices(t, t.preview(p.Tags), &p)
			return p, err
		}
	}
	return r.interpretByNumbers(t)
}

// interpretWide reads headings such as `cfg t0 t1 t2`: a row is a configuration.
func (r *Interpreter) interpretWide(t table, roles role.Columns) (reading, bool) {
	p := reading{layout: layoutMatrix, Columns: roles}
	var prefix string
	p.values, p.times, prefix = role.NumberedRun(t.Headings)
	p.Others = slices.DeleteFunc(p.Others, func(c int) bool { _, found := slices.BinarySearch(p.values, c); return found })
	t.findTags(&p)
	s := t.preview(p.Tags)
	// Headings such as V1, or pandas' 0 1 2, number whatever the columns hold.
	generic := prefix == "" || !role.GivesTimes(prefix)
	if !r.allows(layoutMatrix) || (generic && r.layout == layoutAuto && roles.Known() == 0 && (s.counts(p.values[0]) || s.pick(p.values).direction() == down)) {
		return reading{}, false
	}
	if first := slices.Min(p.times); !role.GivesTimes(prefix) {
		for i := range p.times {
			p.times[i] -= first
		}
	} else if first > 0 && !strings.HasPrefix(prefix, "t") && r.FirstT == nil {
		r.Warnf(t.File, "the headings were read as times, starting at t=%d; if they only count columns, give --first-t 0", first)
	}
	return p, true
}

// interpretByHeadings reads a table that has a column headed t.
func (r *Interpreter) interpretByHeadings(t table, roles role.Columns) (reading, error) {
	p := reading{Columns: roles}
	t.findTags(&p)
	t.findIndices(&p)
	s := t.preview(p.Tags)
	// pandas and R number the rows, in a column without a heading.
	p.Others = slices.DeleteFunc(p.Others, func(c int) bool { return t.Headings[c] == "" })
	measured := slices.DeleteFunc(slices.Clone(p.Others), s.labelLike)
	switch {
	case p.Value >= 0:
		p.values = slices.Concat([]int{p.Value}, measured)
	case len(measured) > 0:
		p.values, p.named = measured, true
	case len(p.Others) > 0:
		p.values, p.named = p.Others, true
	default:
		return reading{}, t.Head[0].Errorf("no column beside %q holds values", t.Headings[p.Time])
	}
	tags := len(p.Tags)
	if err := r.placeIndices(t, s, &p); err != nil {
		return reading{}, err
	}
	if len(p.Tags) > tags {
		s = t.preview(p.Tags)
	}
	return r.interpretDownward(t, s, p)
}

// chooseColumn applies --column.
func (r *Interpreter) chooseColumn(t table, p *reading) error {
	column := slices.IndexFunc(t.Headings, func(h string) bool { return strings.EqualFold(h, r.opts.Column) })
	if number, err := strconv.Atoi(r.opts.Column); err == nil {
		column = number - 1
	} else if column < 0 && r.opts.Column == string(role.Imaginary) && t.Headings == nil {
		column = p.values[0] + 1
	}
	if width := len(t.Head[0].Kinds); column < 0 || column >= width || column == p.Time {
		return t.Head[0].Errorf("column is %q; it must be a heading, or a number from 1 to %d, and not that of the times", r.opts.Column, width)
	}
	p.values, r.used.column = []int{column}, true
	return nil
}
