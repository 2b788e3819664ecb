package textfile

import (
	"bytes"
	"cmp"
	"iter"
	"slices"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// Samples is Rows for a table that holds only numbers from a column on. Where these are plainly written
// it reads them in the pass that finds them, and gives them as Values in place of their cells.
func (t *Table) Samples(from int) iter.Seq2[Row, error] {
	if t.Separator == t.Mark || slices.ContainsFunc(t.Fixed, func(column int) bool { return column >= from }) {
		return t.Rows()
	}
	var values []float64
	return t.rows(func(r *Row) error {
		var numbers []byte
		if r.Cells, numbers = t.cutLabels(r.Cells[:0], r.text, from); numbers != nil {
			var last int
			var ok bool
			if values, last, ok = numeral.AppendPlain(values[:0], numbers, t.Mark, t.Separator); ok {
				r.Values = values
				return cmp.Or(t.checkEnding(r.Place, numbers[last:]), t.checkFixed(r))
			}
		}
		r.Values = nil
		return t.cut(r)
	})
}

// cutLabels appends a line's first cells and returns the rest. That is nil if the line needs split:
// for quotes, comments, padding or a list, or because it may have too many cells.
func (d dialect) cutLabels(cells [][]byte, text []byte, count int) (labels [][]byte, rest []byte) {
	if len(text) > 2*raw.MaxCells {
		return cells, nil
	}
	for column := range count {
		label, after, _ := bytes.Cut(bytes.TrimLeft(text, " "), []byte{d.Separator})
		if len(label) == 0 || slices.ContainsFunc(label, func(b byte) bool {
			return isBlank(b) || b == '"' || b == '#' || column > 0 && (opensList(b) || b == ',')
		}) {
			return cells, nil
		}
		cells, text = append(cells, label), after
	}
	return cells, trimEnd(text)
}
