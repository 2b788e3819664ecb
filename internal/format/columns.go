package format

import (
	"math"
	"strconv"
)

// eachRow visits the rows of a table whose rows are all equally wide, and then flushes the grid.
func (g *grid) eachRow(t *text, visit func(row) error) error {
	for row, err := range t.rows() {
		if err == nil {
			err = t.checkWidth(row)
		}
		if err == nil {
			err = visit(row)
		}
		if err != nil {
			return err
		}
	}
	return g.flush()
}

// timer gives each row's time: from its column, or else by counting rows.
func (t *text) timer(column int) func(row) (int, error) {
	count := -1
	return func(r row) (int, error) {
		if column >= 0 {
			return t.whole(r, column, "the time")
		}
		count++
		return count, nil
	}
}

// labeller gives each row's configuration, so that 7, 007 and 7.0 are one. The label is valid
// until the next call, and empty if the table has none.
func (t *text) labeller(columns []int) func(row) ([]byte, error) {
	var label []byte
	numeric := make([]bool, len(columns))
	for i, column := range columns {
		numeric[i] = t.usualKind(column) == kindNumber
	}
	return func(r row) ([]byte, error) {
		label = label[:0]
		for i, column := range columns {
			if i > 0 {
				label = append(label, '/')
			}
			cell := r.cell(column)
			switch number, ok := parseNumber(cell, t.mark); {
			case len(cell) == 0, numeric[i] && (!ok || math.IsNaN(number)):
				return nil, r.damagedf("%s in column %d is not the number of a configuration; delete the row if it is a total or a note", quote(cell), column+1)
			case numeric[i]:
				label = strconv.AppendFloat(label, number, 'f', -1, 64)
			default:
				label = append(label, cell...)
			}
		}
		return label, nil
	}
}

// measurement reads a value at once, while its line is known: an infinite one cannot be used.
func (t *text) measurement(r row, column int) (float64, error) {
	value, err := t.number(r, column)
	if err == nil && math.IsInf(value, 0) {
		err = r.errorf("the value in column %d is infinite; mend or delete that configuration", column+1)
	}
	return value, err
}

// readColumns reads `t value` rows, with or without columns for the tag and the configuration.
func (r *reader) readColumns(t *text, p reading) error {
	g, names, timeOf, configOf := r.grid(), r.namer(p.tags), t.timer(p.time), t.labeller(p.configs)
	headings := make([]string, len(p.values))
	for i, column := range p.values {
		if p.named && column < len(t.headings) && (p.tags == nil || len(p.values) > 1) {
			headings[i] = t.headings[column]
		}
	}
	return g.eachRow(t, func(row row) error {
		time, err := timeOf(row)
		if err != nil {
			return err
		}
		config, err := configOf(row)
		if err != nil {
			return err
		}
		for i, column := range p.values {
			tag, err := names.of(row, headings[i])
			if err == nil && tag.keep {
				err = g.putCell(t, row, column, tag.name, config, time)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (g *grid) putCell(t *text, row row, column int, name string, config []byte, time int) error {
	value, err := t.measurement(row, column)
	if err != nil {
		return err
	}
	return g.put(row.place, name, config, time, value)
}

// readWide reads a matrix whose headings give the times, or whose rows are labelled.
func (r *reader) readWide(t *text, p reading) error {
	g, names, configOf := r.grid(), r.namer(p.tags), t.labeller(p.configs)
	return g.eachRow(t, func(row row) error {
		tag, err := names.of(row, "")
		if err != nil || !tag.keep {
			return err
		}
		config, err := configOf(row)
		if err != nil {
			return err
		}
		s, err := g.sheet(row.place, tag.name)
		if err != nil {
			return err
		}
		index := s.rowFor(row.place, config, math.MinInt)
		return g.setCells(t, row, p.values, s, func(i int) (int, int) { return index, p.times[i] })
	})
}

// readTransposed reads a matrix with a row for each time and a column for each configuration.
func (r *reader) readTransposed(t *text, p reading) error {
	g, names, timeOf := r.grid(), r.namer(p.tags), t.timer(p.time)
	return g.eachRow(t, func(row row) error {
		time, err := timeOf(row)
		if err != nil {
			return err
		}
		tag, err := names.of(row, "")
		if err != nil || !tag.keep {
			return err
		}
		s, err := g.sheet(row.place, tag.name)
		if err != nil {
			return err
		}
		for len(s.rows) < len(p.values) {
			s.rows = append(s.rows, sheetRow{config: "in column " + strconv.Itoa(p.values[len(s.rows)]+1), line: row.place.line})
		}
		return g.setCells(t, row, p.values, s, func(i int) (int, int) { return i, time })
	})
}

// setCells stores a row's values at the sheet's row and the time that where gives for each.
func (g *grid) setCells(t *text, row row, columns []int, s *sheet, where func(i int) (index, time int)) error {
	for i, column := range columns {
		value, err := t.measurement(row, column)
		if err != nil {
			return err
		}
		index, time := where(i)
		if err := g.set(row.place, s, index, time, value); err != nil {
			return err
		}
	}
	return nil
}
