package format

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/format/gather"
	"github.com/evofit/evofit/internal/format/numeral"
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
	// Imaginary is laid out as Rows if any number is complex, and is nil otherwise.
	Imaginary [][]float64
	// Lines gives each row's line in the file, or its number from 1 in an array, for messages.
	Lines []int
}

// ReadTable reads a rectangular table of numbers from text or from a file of one matrix or vector.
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
		table.appendImaginary(imaginaryParts(row.Cells[from:width]))
	}
	return table, nil
}

// imaginaryParts reads those of cells that NumPy wrote as (1+2j). It returns nil if there are none.
func imaginaryParts(cells [][]byte) (parts []float64) {
	for i, cell := range cells {
		if part, isComplex := numeral.Imaginary(cell); isComplex {
			if parts == nil {
				parts = make([]float64, len(cells))
			}
			parts[i] = part
		}
	}
	return parts
}

// appendImaginary completes the last row.
func (table *Table) appendImaginary(parts []float64) {
	if parts == nil && table.Imaginary == nil {
		return
	}
	for len(table.Imaginary) < len(table.Rows) {
		table.Imaginary = append(table.Imaginary, make([]float64, len(table.Rows[0])))
	}
	copy(table.Imaginary[len(table.Rows)-1], parts)
}

// complexColumns lists the columns that have an imaginary part.
func (table Table) complexColumns() (columns []int) {
	for j := 0; table.Imaginary != nil && j < len(table.Rows[0]); j++ {
		if slices.ContainsFunc(table.Imaginary, func(row []float64) bool { return row[j] != 0 }) {
			columns = append(columns, j)
		}
	}
	return columns
}

// unfolded puts each imaginary part in a column of its own, after its real part.
func (table Table) unfolded() Table {
	columns := table.complexColumns()
	if columns == nil {
		return table
	}
	wide := Table{Lines: table.Lines}
	for i, row := range table.Rows {
		row = slices.Clone(row)
		for _, j := range slices.Backward(columns) {
			row = slices.Insert(row, j+1, table.Imaginary[i][j])
		}
		wide.Rows = append(wide.Rows, row)
	}
	return wide
}

func arrayTable(a raw.Array) (table Table, err error) {
	if len(a.Shape) == 1 {
		a.Shape = []int{a.Shape[0], 1}
	}
	if len(a.Shape) != 2 {
		return Table{}, a.Errorf("the array has the shape %v; a table needs rows and columns", a.Shape)
	}
	re, im, err := numbersOf(a)
	at, strides := a.Place, a.Strides()
	row := func(values []float64, i int) (row []float64) {
		for j := 0; values != nil && j < a.Shape[1]; j++ {
			row = append(row, values[i*strides[0]+j*strides[1]])
		}
		return row
	}
	for i := 0; i < a.Shape[0] && err == nil; i++ {
		at.Line++
		if err = table.appendRow(at, row(re, i)); err == nil {
			table.appendImaginary(row(im, i))
		}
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
