package format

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
)

// The head of a file, which decides its dialect and layout, ends at whichever comes first.
const (
	headLines = 2048
	headBytes = 256 << 10
	// Long lines may pass headBytes until the head has this many.
	headLeastLines = 12
)

// text is a table in a text file, read row by row.
type text struct {
	dialect
	file  place
	lines *lineReader
	// comments holds the comment and title lines above the numbers.
	comments []string
	// headings names the columns, or is nil.
	headings []string
	// head holds the first rows, which rows yields again.
	head []row
	// titles are skipped wherever they recur, as in files that were joined with cat.
	titles map[string]bool
	// fixed are columns that the layout takes to be constant, as they are in the head.
	fixed  []int
	ending ending
}

// row is a line cut into cells.
type row struct {
	line
	cells [][]byte
	// kinds has a letter for each cell before the empty ones at the end. Only the head has it.
	kinds string
	err   error
}

func (r row) count(kind byte) int { return strings.Count(r.kinds, string(kind)) }

func newText(file place, stream io.Reader, warn func(place, string, ...any)) (*text, error) {
	lines, err := newLineReader(file, stream, warn)
	if err != nil {
		return nil, err
	}
	t := &text{file: file, lines: lines, titles: map[string]bool{}}
	head, comments, err := t.readHead()
	if err != nil {
		return nil, err
	}
	t.dialect = chooseDialect(head)
	for _, l := range head {
		if r := t.classify(l); r.kinds != "" || r.err != nil {
			t.head = append(t.head, r)
		}
	}
	if err := t.cutPreamble(comments); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *text) readHead() (head, comments []line, err error) {
	size, commentSize := 0, 0
	for len(head) < headLines && size < maxLineBytes && (size < headBytes || len(head) < headLeastLines) {
		l, err := t.lines.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		if !isComment(l.text) {
			head, size = append(head, line{l.place, bytes.Clone(l.text)}), size+len(l.text)
		} else if len(comments) < maxPreamble && commentSize < maxLineBytes {
			comments, commentSize = append(comments, line{l.place, bytes.Clone(l.text)}), commentSize+len(l.text)
		}
	}
	return head, comments, nil
}

func (t *text) classify(l line) row {
	r := row{line: l}
	r.cells, r.err = t.split(nil, l.text)
	var kinds []byte
	for _, cell := range withoutEmptyEnd(r.cells) {
		kinds = append(kinds, t.kindOf(cell))
	}
	r.kinds = string(kinds)
	return r
}

// rows yields each row of data, valid until the next. An error is the last thing that it yields.
func (t *text) rows() iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		var cells [][]byte
		for i := 0; ; i++ {
			l, err := t.lineAt(i)
			if errors.Is(err, io.EOF) {
				return
			}
			if err == nil && (isComment(l.text) || t.isTitle(l.text)) {
				continue
			}
			if err == nil {
				cells, err = t.cellsOf(l, cells[:0])
			}
			if err == nil && len(withoutEmptyEnd(cells)) == 0 {
				continue
			}
			if !yield(row{line: l, cells: cells}, err) || err != nil {
				return
			}
		}
	}
}

// isTitle also knows a title with other numbers in it, such as "config 20" above each block.
func (t *text) isTitle(text []byte) bool {
	if len(t.titles) == 0 {
		return false
	}
	isWord := unicode.IsLetter(rune(text[0])) && t.head[0].kinds[0] == kindNumber
	return t.titles[string(text)] || (isWord && t.titles[string(digitRun.ReplaceAll(text, []byte{0}))])
}

// lineAt replays the head and then reads on.
func (t *text) lineAt(i int) (line, error) {
	if i < len(t.head) {
		return t.head[i].line, nil
	}
	return t.lines.next()
}

func (t *text) cellsOf(l line, cells [][]byte) ([][]byte, error) {
	cells, err := t.split(cells, l.text)
	if err != nil {
		return nil, l.damagedf("%w", err)
	}
	if filled := withoutEmptyEnd(cells); len(filled) > 0 {
		return cells, cmp.Or(t.checkEnding(l.place, filled), t.checkFixed(row{line: l, cells: cells}))
	}
	return cells, nil
}

func (t *text) checkFixed(r row) error {
	for _, column := range t.fixed {
		if first := t.head[0].cell(column); column < len(r.cells) && !bytes.Equal(r.cells[column], first) && !r.unfinished {
			was, _ := parseNumber(first, t.mark)
			if is, ok := parseNumber(r.cells[column], t.mark); ok && isWhole(is) && is != was {
				return r.errorf(`column %d changes from %g to %g, as if another correlator began; head that column "tag" in a first line of headings`,
					column+1, was, is)
			}
		}
	}
	return nil
}

// number reads one cell. Beyond the row's end lies an empty one.
func (t *text) number(r row, column int) (float64, error) {
	if column >= len(r.cells) {
		return math.NaN(), nil
	}
	value, ok := parseNumber(r.cells[column], t.mark)
	if !ok {
		return 0, t.notNumber(r, column)
	}
	return value, nil
}

// numbers appends the cells from a column to the row's end.
func (t *text) numbers(values []float64, r row, from int) ([]float64, error) {
	for i, cell := range withoutEmptyEnd(r.cells[min(from, len(r.cells)):]) {
		value, ok := parsePlain(cell, t.mark)
		if !ok {
			if value, ok = parseNumber(cell, t.mark); !ok {
				return nil, t.notNumber(r, from+i)
			}
		}
		values = append(values, value)
	}
	return values, nil
}

func (t *text) notNumber(r row, column int) error {
	cell, advice := r.cells[column], "mend it, or start the line with # if it holds no data"
	switch {
	case bytes.HasPrefix(cell, []byte("***")):
		advice = "the program that wrote it needed a wider Fortran format"
	case slices.ContainsFunc(cell, isDigit) && len(bytes.Trim(cell, "0123456789+-eE., '")) == 0 && bytes.ContainsAny(cell, ", '"),
		t.mark == ',' && bytes.IndexByte(cell, '.') >= 0:
		advice = "write all numbers with one decimal mark and no thousands separators"
	}
	return r.damagedf("%s in column %d is not a number; %s", quote(cell), column+1, advice)
}

// whole reads a cell that must hold a time or an index.
func (t *text) whole(r row, column int, what string) (int, error) {
	value, err := t.number(r, column)
	if err == nil && (!isWhole(value) || math.Abs(value) > math.MaxInt32) {
		err = r.damagedf("%s in column %d is %g; it must be a whole number", what, column+1, value)
	}
	return int(value), err
}

// checkWidth holds a row to the width of the first.
func (t *text) checkWidth(r row) error {
	first := t.head[0]
	filled, present := len(withoutEmptyEnd(r.cells)), len(r.cells)
	if r.unfinished {
		present = filled
	}
	if present < len(first.kinds) || filled > len(first.cells) {
		return r.damagedf("the row has %d columns, but line %d has %d", filled, first.place.line, len(first.kinds))
	}
	return nil
}
