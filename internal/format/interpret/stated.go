package interpret

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// This file reads tables as --columns and --axes state, and arrays that are tables.

// statedRoles returns a role for each column. reim stands for two columns where the count needs
// it, and in a table without a column of times the last role runs on to the end of the row.
func statedRoles(given role.List, width int) role.List {
	roles := slices.Clone(given)
	last := roles[len(roles)-1]
	if runsOn := roles.Time() < 0 && (last == role.Value || last == role.ReIm); runsOn && last == role.Value && len(roles) < width {
		return append(roles, slices.Repeat(role.List{role.Value}, width-len(roles))...)
	} else if runsOn && len(roles) < width {
		return append(roles[:len(roles)-1], slices.Repeat(role.List{role.Value, role.Imaginary}, (width-len(roles)+2)/2)...)
	}
	if pairs := slices.Index(roles, role.ReIm); pairs >= 0 && (len(roles) < width || !slices.Contains(roles, role.Value)) {
		return slices.Replace(roles, pairs, pairs+1, role.Value, role.Imaginary)
	}
	return roles
}

func (r *Interpreter) interpretByFlag(t table) (reading, error) {
	r.used.columns = true
	first := t.Head[0]
	roles := statedRoles(r.opts.Columns, len(first.Kinds))
	if len(roles) < len(first.Kinds) || len(roles) > len(first.Cells) {
		return reading{}, first.Errorf("--columns %s names %d columns, but the row has %d; give _ for one that is not wanted", r.opts.Columns, len(roles), len(first.Kinds))
	}
	p := reading{Columns: role.NoColumns(), layout: layoutColumns, stated: roles, values: roles.Where(role.Value)}
	p.Time, p.Configs, p.Sources, p.parts = roles.Time(), roles.Where(role.Config), roles.Where(role.Average), roles.Where(role.ReIm)
	for column, given := range roles {
		if given.IsLabel() {
			p.Tags = append(p.Tags, column)
		}
	}
	p.prefixed = p.Tags != nil && t.UsualKind(p.Tags[0]) != textfile.Word
	imaginary, errs := roles.Where(role.Imaginary), roles.Where(role.Error)
	if r.part() == role.Imaginary && len(imaginary) == len(p.values) {
		p.values, errs, r.used.column = imaginary, errs[max(0, len(errs)-1):], true
	} else if r.KeepImaginary && len(imaginary) == len(p.values) {
		p.imaginary = imaginary
	}
	_, _, inBrackets := numeral.WithError(first.Cell(p.values[0]))
	switch p.points = r.Function && p.Time >= 0 && (roles[p.Time] != role.Time || !t.preview(nil).whole(p.Time)); {
	case errs != nil && (len(p.values) > 1 || len(errs) > 1+len(imaginary) || p.Configs != nil || p.Sources != nil):
		return reading{}, first.Errorf("--columns %s: an error belongs to one column of means, not to configurations; give _ for the columns that are not wanted", roles)
	case p.points:
		p.errors = errs
	case errs != nil:
		p.layout, p.Error = layoutMeans, errs[0]
	case inBrackets:
		p.layout = layoutMeans
	case p.Time < 0 && len(p.values) > 1:
		p.layout, p.times = layoutMatrix, upTo(len(p.values))
	}
	p.named = p.layout == layoutColumns && len(p.values) > 1
	if s := t.preview(p.Tags); p.Time >= 0 && !p.points && !s.whole(p.Time) && s.numeric(p.Time) {
		if times := slices.Compact(slices.Sorted(slices.Values(s[p.Time]))); len(times) > 1 {
			p.unit = (times[len(times)-1] - times[0]) / float64(len(times)-1)
			r.Warnf(first.Place, inSteps, p.unit)
		}
	}
	return p, r.checkTimeRole(first.Place, roles)
}

// stack gathers the rows of a table that are equally shaped arrays, by their tag.
type stack struct {
	arrays []raw.Array
	values [][]float64
	index  map[string]int
	held   int
}

// add takes a row, of the given shape unless that is nil. from is 1 if the row has a tag.
func (s *stack) add(r *Interpreter, t table, row textfile.Row, from int, shape []int) error {
	name := ""
	if from > 0 {
		name = string(norm.NFC.Bytes(row.Cells[0]))
	}
	values, err := t.Numbers(nil, row, from)
	if err != nil {
		return err
	}
	if shape == nil {
		shape = []int{len(values)}
	} else if size, ok := raw.Product(shape); !ok || size != len(values) {
		return row.Errorf("the nested lists do not make an array")
	}
	i, known := s.index[name]
	if !known {
		if s.index == nil {
			s.index = map[string]int{}
		}
		i, s.index[name] = len(s.arrays), len(s.arrays)
		s.arrays = append(s.arrays, raw.Array{Place: row.Place, Name: name, Shape: slices.Insert(shape, 0, 0)})
		s.values = append(s.values, nil)
	} else if a := s.arrays[i]; !slices.Equal(a.Shape[1:], shape) {
		return row.Damagedf("the row has the shape %v, but line %d has %v; every row needs the same", shape, a.Line, a.Shape[1:])
	}
	s.arrays[i].Shape[0]++
	s.values[i], s.held = append(s.values[i], values...), s.held+len(values)
	if cap(s.values[i])-len(s.values[i]) < len(values) {
		return r.Room(row.Place, s.held)
	}
	return nil
}

func (s *stack) finish() []raw.Array {
	for i := range s.arrays {
		s.arrays[i].Scan = raw.Holding(s.values[i], nil)
	}
	return s.arrays
}

// readAsArrays reads a table as an array whose first axis runs down the rows.
func (r *Interpreter) readAsArrays(t table) error {
	from := 0
	if t.UsualKind(0) == textfile.Word {
		from = 1
	}
	if labels, _ := t.preview(upTo(from)).labels(from, len(t.Head[0].Kinds)); len(labels) > 0 || t.UsualKind(from) == textfile.Word {
		return t.Head[0].Errorf("this table has columns that label its rows, so it is no bare array; give --columns in place of --axes")
	}
	var all stack
	for row, err := range t.Rows() {
		if err == nil {
			err = all.add(r, t, row, from, t.NestedShape(row))
		}
		if err != nil {
			return err
		}
	}
	arrays := all.finish()
	for i, a := range arrays {
		// A single row or column needs no role for its other axis.
		if long := slices.DeleteFunc(slices.Clone(a.Shape), func(length int) bool { return length == 1 }); len(long) == 1 && r.opts.Axes != nil &&
			len(r.opts.Axes)-len(r.opts.Axes.Where(role.ReIm)) == 1 {
			arrays[i].Shape = long
		}
	}
	return r.Arrays(arrays)
}

// isTable says whether the first columns of a matrix count times or configurations, as in
// `t mean error`, or the user has said that it is a table.
func (r *Interpreter) isTable(v *view) bool {
	if len(v.shape) != 2 || v.flagged || v.Axes != nil || v.pairsByCustom && r.opts.Columns == nil && !numeral.IsWhole(v.values[0]) {
		return false
	}
	if r.opts.Columns != nil {
		return true
	}
	const most = 256
	if !numeral.IsWhole(v.values[0]) && !r.Function {
		return v.shape[1] < leastWide && (r.opts.Layout == layoutMeans || r.opts.Layout == layoutColumns)
	}
	corner := make(preview, min(v.shape[1], most))
	for column := range corner {
		for i := range min(v.shape[0], most) {
			corner[column] = append(corner[column], v.values[i*v.strides[0]+column*v.strides[1]])
		}
	}
	labels, _ := corner.labels(0, len(corner))
	return len(labels) > 0
}

// readAsTable reads a matrix as the text that numpy.savetxt would make of it.
func (r *Interpreter) readAsTable(v *view) error {
	const bytesPerNumber = 25
	if err := v.Room(2 * bytesPerNumber * int64(len(v.values))); err != nil {
		return err
	}
	var text bytes.Buffer
	for row := range v.shape[0] {
		for column := range v.shape[1] {
			text.Write(append(strconv.AppendFloat(text.AvailableBuffer(), v.values[row*v.strides[0]+column*v.strides[1]], 'e', -1, 64), ' '))
		}
		text.WriteByte('\n')
	}
	defer func(set Set, file File, layout string) { r.set, r.file, r.layout = set, file, layout }(r.set, r.file, r.layout)
	r.set.Name, r.set.OneConfig, r.file.Parts = cmp.Or(v.Rest, r.set.Name), r.set.OneConfig || v.ownNumber, v.Parts
	return r.Table(v.Place, &text)
}
