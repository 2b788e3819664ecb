package format

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/textfile"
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

// ReadTable reads a rectangular table of numbers from text or from a file of one matrix.
// Of the options it uses Stdin and Warn.
func ReadTable(path string, opts Options) (Table, error) {
	src, err := raw.Open(path, opts.Stdin)
	if err != nil {
		return Table{}, err
	}
	defer src.Close()
	return tableOf(src, opts.Warn)
}

func tableOf(src *raw.Source, warn func(string)) (Table, error) {
	src.Warnf = gather.New(gather.Options{Warn: warn}).Warnf
	decode, err := decoderOf(src)
	if err != nil {
		return Table{}, err
	}
	if decode == nil {
		return textTable(src)
	}
	arrays, err := decode(src)
	if err != nil {
		return Table{}, err
	}
	if len(arrays) != 1 || arrays[0].Unreadable != nil || arrays[0].Axes != nil {
		return Table{}, src.Errorf("is not a table of numbers; give text, or a file of one array")
	}
	return arrayTable(arrays[0])
}

func textTable(src *raw.Source) (Table, error) {
	t, err := textfile.Read(src.Place, src, src.Warnf)
	if err != nil {
		return Table{}, err
	}
	// A spreadsheet may leave empty columns to the left.
	width, from := len(t.Head[0].Kinds), 0
	for from < width-1 && t.UsualKind(from) == textfile.Empty {
		from++
	}
	table := Table{Comments: t.Comments}
	if t.Headings != nil {
		table.Header = t.Headings[from:width]
	}
	for row, err := range t.Rows() {
		if err != nil {
			return Table{}, err
		}
		values, err := t.Numbers(make([]float64, 0, width-from), row, from)
		if err == nil && len(values) != width-from {
			err = row.Damagedf("the row has %d values, but line %d has %d", len(values), t.Head[0].Place.Line, width-from)
		}
		if err == nil {
			err = table.appendRow(row.Place, values)
		}
		if err != nil {
			return Table{}, err
		}
	}
	return table, nil
}

func arrayTable(a raw.Array) (table Table, err error) {
	size, _ := raw.Product(a.Shape)
	if len(a.Shape) != 2 || size == 0 || size > raw.MaxValues {
		return Table{}, a.Errorf("the array has the shape %v; a table needs rows and columns", a.Shape)
	}
	if err := a.Room(16 * int64(size)); err != nil {
		return Table{}, err
	}
	var values []float64
	if err := a.Scan(func(at int, re, _ []float64) {
		values = slices.Grow(values, size-len(values))[:size]
		copy(values[at:], re)
	}); err != nil {
		return Table{}, err
	}
	at, strides := a.Place, a.Strides()
	for i := 0; i < a.Shape[0] && err == nil; i++ {
		row := make([]float64, a.Shape[1])
		for j := range row {
			row[j] = values[i*strides[0]+j*strides[1]]
		}
		at.Line++
		err = table.appendRow(at, row)
	}
	return table, err
}

func (table *Table) appendRow(at raw.Place, values []float64) error {
	if i := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); i >= 0 {
		return at.Errorf("value %d is %g or empty; every value must be a finite number", i+1, values[i])
	}
	table.Rows, table.Lines = append(table.Rows, values), append(table.Lines, at.Line)
	const every = 1 << 10
	if len(table.Rows)%every == 0 {
		return at.Room(8 * int64(len(table.Rows)*len(values)))
	}
	return nil
}
