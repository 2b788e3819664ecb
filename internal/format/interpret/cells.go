package interpret

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// This file reads the tables whose rows are all equally wide into a grid.

// eachRow visits the rows of a table.
func (t table) eachRow(visit func(*textfile.Row) error) error {
	var current textfile.Row
	for row, err := range t.Rows() {
		if err == nil {
			err = t.CheckWidth(row)
		}
		if err == nil {
			current = row
			err = visit(&current)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// timer gives each row's time: from its column, or else by counting the rows of the same correlator
// and configuration.
func (t table) timer(p reading) func(*textfile.Row) (float64, error) {
	counts, apart := map[string]float64{}, slices.Concat(p.Tags, p.Configs, p.Sources, p.parts)
	var key []byte
	return func(r *textfile.Row) (float64, error) {
		switch {
		case p.Time < 0:
			key = r.Join(key[:0], apart)
			counts[string(key)]++
			return counts[string(key)] - 1, nil
		case p.unit == 0 && !p.points:
			time, err := t.Whole(r, p.Time, "the time")
			return float64(time), err
		}
		time, err := t.Measurement(r, p.Time)
		if err != nil || p.points && !math.IsNaN(time) {
			return time, err
		}
		steps, ok := inUnits(time, p.unit)
		if !ok {
			return 0, r.Damagedf("the time in column %d is %g, which is no multiple of the step %g", p.Time+1, time, p.unit)
		}
		return float64(steps), nil
	}
}

// measurementKey says which measurement a row belongs to.
type measurementKey struct {
	// text is empty if the table does not say.
	text   string
	config raw.Config
}

// keyer gives each row's configuration and source, so that 7, 007 and 7.0 are one.
func (t table) keyer(p reading) func(*textfile.Row) (measurementKey, error) {
	columns := slices.Concat(p.Configs, p.Sources)
	numeric := make([]bool, len(columns))
	for i, column := range columns {
		numeric[i] = t.UsualKind(column) == textfile.Number
	}
	return func(r *textfile.Row) (measurementKey, error) {
		var key measurementKey
		for i, column := range columns {
			cell := r.Cell(column)
			number, ok := numeral.Parse(cell, t.Mark)
			if len(cell) == 0 || numeric[i] && (!ok || math.IsNaN(number)) {
				return key, r.Damagedf("%s in column %d is not the number of a configuration; delete the row if it is a total or a note", raw.Quote(cell), column+1)
			}
			id, text := raw.Config{Number: number}, string(cell)
			if numeric[i] {
				text = strconv.FormatFloat(number, 'f', -1, 64)
			} else {
				id = raw.ParseConfig(text)
			}
			if i < len(p.Configs) {
				key.config = raw.Config{Replica: key.text + id.Replica, Number: id.Number}
			}
			key.text += text + "/"
		}
		return key, nil
	}
}

// isOtherPart is true of a row that a column calls the part of a complex number that is not wanted.
func (r *Interpreter) isOtherPart(p reading, row *textfile.Row) (bool, error) {
	if p.parts == nil {
		return false, nil
	}
	part := role.PartOfComplex(string(row.Cell(p.parts[0])))
	if part == "" {
		return false, row.Damagedf("%s in column %d is none of re, im, 0 and 1", raw.Quote(row.Cell(p.parts[0])), p.parts[0]+1)
	}
	return r.skips(role.Parts{ReIm: part}), nil
}

// readColumns reads `t value` rows, with or without columns for the tag and the configuration.
func (r *Interpreter) readColumns(t table, p reading) error {
	g, names, timeOf, keyOf := r.grid(t, p), r.namer(p), t.timer(p), t.keyer(p)
	headings := make([]string, len(p.values))
	for i, column := range p.values {
		switch {
		case !p.named:
		case column >= len(t.Headings) && p.stated != nil:
			headings[i], names.prefixed = strconv.Itoa(i), names.prefixed || p.Tags == nil
		case column < len(t.Headings) && (p.Tags == nil || len(p.values) > 1):
			headings[i] = t.Headings[column]
		}
	}
	// A row mostly has the tags and the configuration of the one above, and so goes to the same places.
	apart := slices.Concat(p.Tags, p.Configs, p.Sources, p.parts)
	var cells, above []byte
	var key measurementKey
	sheets, indices := make([]*sheet, len(p.values)), make([]int, len(p.values))
	begun := false
	return g.read(t, func(row *textfile.Row) error {
		time, err := timeOf(row)
		if err != nil {
			return err
		}
		cells = row.Join(cells[:0], apart)
		changed := !begun || !bytes.Equal(cells, above)
		if changed {
			begun, cells, above = true, above, cells
			if key, err = keyOf(row); err == nil {
				err = g.findSheets(sheets, names, row, headings)
			}
		}
		for i, s := range sheets {
			if s == nil || err != nil {
				continue
			}
			if changed || key.text == "" {
				indices[i] = s.rowFor(row.Line, key, time)
			}
			err = g.setCell(t, row, i, s, indices[i], time)
		}
		return err
	})
}

// findSheets finds the sheet of each value in a row.
func (g *grid) findSheets(sheets []*sheet, names *namer, row *textfile.Row, headings []string) error {
	clear(sheets)
	other, err := g.r.isOtherPart(g.p, row)
	for i := 0; i < len(sheets) && err == nil && !other; i++ {
		sheets[i], err = g.sheetOf(names, row, headings[i])
	}
	return err
}

// readWide reads a matrix whose headings give the times, or whose rows are labelled.
func (r *Interpreter) readWide(t table, p reading) error {
	g, names, keyOf := r.grid(t, p), r.namer(p), t.keyer(p)
	return g.read(t, func(row *textfile.Row) error {
		if other, err := r.isOtherPart(p, row); other || err != nil {
			return err
		}
		s, err := g.sheetOf(names, row, "")
		if s == nil {
			return err
		}
		key, err := keyOf(row)
		if err != nil {
			return err
		}
		index := s.rowFor(row.Line, key, math.Inf(-1))
		for i := 0; i < len(p.values) && err == nil; i++ {
			err = g.setCell(t, row, i, s, index, float64(p.times[i]))
		}
		return err
	})
}

// readTransposed reads a matrix with a row for each time and a column for each configuration.
func (r *Interpreter) readTransposed(t table, p reading) error {
	g, names, timeOf := r.grid(t, p), r.namer(p), t.timer(p)
	return g.read(t, func(row *textfile.Row) error {
		time, err := timeOf(row)
		if err != nil {
			return err
		}
		s, err := g.sheetOf(names, row, "")
		if s == nil {
			return err
		}
		for len(s.rows) < len(p.values) {
			s.rows = append(s.rows, sheetRow{line: row.Line})
		}
		for i := 0; i < len(p.values) && err == nil; i++ {
			err = g.setCell(t, row, i, s, i, time)
		}
		return err
	})
}

// sheetOf is nil for a correlator that is not wanted.
func (g *grid) sheetOf(names *namer, row *textfile.Row, heading string) (*sheet, error) {
	tag, err := names.of(*row, heading)
	if err != nil || !tag.keep {
		return nil, err
	}
	return g.sheet(row.Place, tag.name)
}

// setCell stores the value of the given rank in a row, with what belongs to it.
func (g *grid) setCell(t table, row *textfile.Row, rank int, s *sheet, index int, time float64) (err error) {
	g.cell = append(g.cell[:0], 0)
	if g.cell[0], err = t.Measurement(row, g.p.values[rank]); err != nil {
		return err
	}
	if g.depth > 1 {
		for _, column := range slices.Concat(g.p.imaginary[min(rank, len(g.p.imaginary)):min(rank+1, len(g.p.imaginary))], g.p.errors) {
			value, err := t.Measurement(row, column)
			if g.cell = append(g.cell, value); err != nil {
				return err
			}
		}
	}
	return g.set(row.Place, s, index, time, g.cell)
}
