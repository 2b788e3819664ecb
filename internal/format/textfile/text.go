// Package textfile cuts text into rows of cells, however it was saved. It finds the encoding, the
// separator, the decimal mark, the titles and the headings, and gives no column a meaning.
package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// The head of a file, which decides its dialect and layout, ends at whichever comes first.
const (
	headLines = 2048
	headBytes = 256 << 10
	// Long lines may pass headBytes until the head has this many.
	headLeastLines = 12
)

// Table is a table in a text file, read row by row.
type Table struct {
	dialect
	File  raw.Place
	lines *lineReader
	// Comments holds the comment and title lines above the numbers.
	Comments []string
	// Headings names the columns, or is nil.
	Headings []string
	// Head holds the first rows, which rows yields again.
	Head []Row
	// Continues says that more rows may follow the head.
	Continues bool
	// titles are skipped wherever they recur, as in files that were joined with cat.
	titles map[string]bool
	// Fixed are columns that the layout takes to be constant, as they are in the head.
	Fixed []int
	// Remedy words the flag that would read a fixed column as a label.
	Remedy func(column int) string
	ending ending
	// width is that of the last row of the head, and so likely that of the next.
	width int
}

// Row is a line cut into cells.
type Row struct {
	line
	Cells [][]byte
	// Kinds has a letter for each cell before the empty ones at the end. Only the head has it.
	Kinds string
	// Values, unless nil, are the numbers that follow the cells. Only Samples gives them.
	Values []float64
	err    error
}

func (r Row) count(kind byte) int { return strings.Count(r.Kinds, string(kind)) }

// Read reads the head of a table. Rows reads the rest.
func Read(file raw.Place, stream io.Reader, warn raw.Warner) (*Table, error) {
	lines, err := newLineReader(file, stream, warn)
	if err != nil {
		return nil, err
	}
	t := &Table{File: file, lines: lines, titles: map[string]bool{}}
	head, comments, err := t.readHead()
	if err != nil {
		return nil, err
	}
	t.dialect = chooseDialect(head)
	t.Head = make([]Row, 0, len(head))
	for _, l := range head {
		if r := t.classify(l); r.Kinds != "" || r.err != nil {
			t.Head = append(t.Head, r)
		}
	}
	if err := t.cutPreamble(comments); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Table) readHead() (head, comments []line, err error) {
	size, commentSize := 0, 0
	for len(head) < headLines && size < raw.MaxLineBytes && (size < headBytes || len(head) < headLeastLines) {
		l, err := t.lines.next()
		if t.Continues = err == nil; errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		if !isComment(l.text) {
			head, size = append(head, line{l.Place, bytes.Clone(l.text)}), size+len(l.text)
		} else if len(comments) < raw.MaxPreamble && commentSize < raw.MaxLineBytes {
			comments, commentSize = append(comments, line{l.Place, bytes.Clone(l.text)}), commentSize+len(l.text)
		}
	}
	return head, comments, nil
}

func (t *Table) classify(l line) Row {
	r := Row{line: l}
	r.Cells, r.err = t.split(make([][]byte, 0, t.width), l.text)
	t.width = len(r.Cells)
	kinds := make([]byte, 0, 64)
	for _, cell := range WithoutEmptyEnd(r.Cells) {
		kinds = append(kinds, t.KindOf(cell))
	}
	r.Kinds = string(kinds)
	return r
}

// Rows yields each row of data, valid until the next. An error is the last thing that it yields.
func (t *Table) Rows() iter.Seq2[Row, error] { return t.rows(t.cut) }

func (t *Table) rows(cut func(r *Row) error) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var r Row
		for i := 0; ; i++ {
			l, err := t.lineAt(i)
			if errors.Is(err, io.EOF) {
				return
			}
			if err == nil && (isComment(l.text) || t.isTitle(l.text)) {
				continue
			}
			if r.line = l; err == nil {
				err = cut(&r)
			}
			if err == nil && r.Values == nil && len(WithoutEmptyEnd(r.Cells)) == 0 {
				continue
			}
			if !yield(r, err) || err != nil {
				return
			}
		}
	}
}

// isTitle also knows a title with other numbers in it, such as "config 20" above each block.
func (t *Table) isTitle(text []byte) bool {
	if len(t.titles) == 0 {
		return false
	}
	isWord := unicode.IsLetter(rune(text[0])) && t.Head[0].Kinds[0] == Number
	return t.titles[string(text)] || (isWord && t.titles[string(numeral.Digits().ReplaceAll(text, []byte{0}))])
}

// lineAt replays the head and then reads on.
func (t *Table) lineAt(i int) (line, error) {
	if i < len(t.Head) {
		return t.Head[i].line, nil
	}
	return t.lines.next()
}

// cut fills in the cells of a row's line.
func (t *Table) cut(r *Row) (err error) {
	if r.Cells, err = t.split(r.Cells[:0], r.text); err != nil {
		return r.Damagedf("%w", err)
	}
	if filled := WithoutEmptyEnd(r.Cells); len(filled) > 0 {
		return cmp.Or(t.checkEnding(r.Place, filled[len(filled)-1]), t.checkFixed(r))
	}
	return nil
}

func (t *Table) checkFixed(r *Row) error {
	for _, column := range t.Fixed {
		if first := t.Head[0].Cell(column); column < len(r.Cells) && !bytes.Equal(r.Cells[column], first) && !r.Unfinished {
			was, _ := numeral.Parse(first, t.Mark)
			if is, ok := numeral.Parse(r.Cells[column], t.Mark); ok && numeral.IsWhole(is) && is != was {
				return r.Errorf("column %d changes from %g to %g, as if another correlator began; give %s", column+1, was, is, t.Remedy(column))
			}
		}
	}
	return nil
}

// Number reads one cell. Beyond the row's end lies an empty one.
func (t *Table) Number(r *Row, column int) (float64, error) {
	if column >= len(r.Cells) {
		return math.NaN(), nil
	}
	if value, ok := numeral.Plain(r.Cells[column], t.Mark); ok {
		return value, nil
	}
	value, ok := numeral.Parse(r.Cells[column], t.Mark)
	if !ok {
		return 0, t.notNumber(*r, column)
	}
	return value, nil
}

// Numbers appends the cells from a column to the row's end, and then its Values.
func (t *Table) Numbers(values []float64, r Row, from int) ([]float64, error) {
	for i, cell := range WithoutEmptyEnd(r.Cells[min(from, len(r.Cells)):]) {
		value, ok := numeral.Plain(cell, t.Mark)
		if !ok {
			if value, ok = numeral.Parse(cell, t.Mark); !ok {
				return nil, t.notNumber(r, from+i)
			}
		}
		values = append(values, value)
	}
	return append(values, r.Values...), nil
}

func (t *Table) notNumber(r Row, column int) error {
	cell, advice := r.Cells[column], "mend it, or start the line with # if it holds no data"
	switch {
	case bytes.HasPrefix(cell, []byte("***")):
		advice = "the program that wrote it needed a wider Fortran format"
	case slices.ContainsFunc(cell, numeral.IsDigit) && len(bytes.Trim(cell, "0123456789+-eE., '")) == 0 && bytes.ContainsAny(cell, ", '"),
		t.Mark == ',' && bytes.IndexByte(cell, '.') >= 0:
		advice = "write all numbers with one decimal mark and no thousands separators"
	}
	return r.Damagedf("%s in column %d is not a number; %s", raw.Quote(cell), column+1, advice)
}

// Whole reads a cell that must hold a time or an index.
func (t *Table) Whole(r *Row, column int, what string) (int, error) {
	value, err := t.Number(r, column)
	if err == nil && (!numeral.IsWhole(value) || math.Abs(value) > math.MaxInt32) {
		err = r.Damagedf("%s in column %d is %g; it must be a whole number", what, column+1, value)
	}
	return int(value), err
}

// CheckWidth holds a row to the width of the first.
func (t *Table) CheckWidth(r Row) error {
	first := t.Head[0]
	filled, present := len(WithoutEmptyEnd(r.Cells)), len(r.Cells)
	if r.Unfinished {
		present = filled
	}
	if present < len(first.Kinds) || filled > len(first.Cells) {
		return r.Damagedf("the row has %d columns, but line %d has %d", filled, first.Place.Line, len(first.Kinds))
	}
	return nil
}

// Cell is nil beyond the row's end.
func (r *Row) Cell(column int) []byte {
	if column >= len(r.Cells) {
		return nil
	}
	return r.Cells[column]
}

// UsualKind is the kind of most cells in a column of the head.
func (t *Table) UsualKind(column int) (usual byte) {
	var counts [256]int
	for _, r := range t.Head {
		kind := byte(Empty)
		if column < len(r.Kinds) {
			kind = r.Kinds[column]
		}
		if counts[kind]++; counts[kind] > counts[usual] {
			usual = kind
		}
	}
	return usual
}

// Measurement reads a value at once, while its line is known: an infinite one cannot be used.
func (t *Table) Measurement(r *Row, column int) (float64, error) {
	value, err := t.Number(r, column)
	if err == nil && math.IsInf(value, 0) {
		err = r.Errorf("the value in column %d is infinite; mend or delete that configuration", column+1)
	}
	return value, err
}

// Join appends the cells of some columns, so that rows give the same bytes only if they agree there.
func (r *Row) Join(key []byte, columns []int) []byte {
	for _, column := range columns {
		key = append(append(key, r.Cell(column)...), 0)
	}
	return key
}
