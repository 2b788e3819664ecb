package format

import (
	"math"
	"slices"
)

// Table is a file's numbers, with no meaning given to its rows or columns.
type Table struct {
	// Header holds the columns' headings, or is nil.
	Header []string
	// Comments holds the comment and title lines above the numbers.
	Comments []string
	// Rows are equally long and finite.
	Rows [][]float64
	// Lines gives each row's line in the file, or its number from 1 in an array, for messages.
	Lines []int
}

// ReadTable reads a rectangular table of numbers from text or from a two-dimensional .npy array.
// Of the options it uses Stdin and Warn.
func ReadTable(path string, opts Options) (Table, error) {
	src, err := open(path, opts.Stdin)
	if err != nil {
		return Table{}, err
	}
	defer src.close()
	r := newReader([]string{path}, opts)
	switch src.container {
	case containerText:
		return r.textTable(src)
	case containerNPY:
		return r.arrayTable(src)
	default:
		return Table{}, src.errorf("is not a table of numbers; give text or a .npy array")
	}
}

func (r *reader) textTable(src *source) (Table, error) {
	t, err := newText(src.place, src, r.warnf)
	if err != nil {
		return Table{}, err
	}
	// A spreadsheet may leave empty columns to the left.
	width, from := len(t.head[0].kinds), 0
	for from < width-1 && t.usualKind(from) == kindEmpty {
		from++
	}
	table := Table{Comments: t.comments}
	if t.headings != nil {
		table.Header = t.headings[from:width]
	}
	for row, err := range t.rows() {
		if err != nil {
			return Table{}, err
		}
		values, err := t.numbers(make([]float64, 0, width-from), row, from)
		if err == nil && len(values) != width-from {
			err = row.damagedf("the row has %d values, but line %d has %d", len(values), t.head[0].place.line, width-from)
		}
		if err == nil {
			err = r.appendRow(&table, row.place, values)
		}
		if err != nil {
			return Table{}, err
		}
	}
	return table, nil
}

func (r *reader) arrayTable(src *source) (Table, error) {
	a, err := r.decodeNPY(src.place, "", src, nil)
	if err != nil {
		return Table{}, err
	}
	if len(a.shape) != 2 || len(a.values) == 0 {
		return Table{}, src.errorf("the array has the shape %v; a table needs rows and columns", a.shape)
	}
	var table Table
	at := src.place
	for values := range slices.Chunk(a.values, a.shape[1]) {
		at.line++
		if err := r.appendRow(&table, at, values); err != nil {
			return Table{}, err
		}
	}
	return table, nil
}

func (r *reader) appendRow(table *Table, at place, values []float64) error {
	if i := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); i >= 0 {
		return at.errorf("value %d is %g or empty; every value must be a finite number", i+1, values[i])
	}
	table.Rows, table.Lines = append(table.Rows, values), append(table.Lines, at.line)
	return r.room(at, len(table.Rows)*len(values))
}
