package textfile

import (
	"bytes"
	"math"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// ending remembers the last cells of recent rows. A file that stops inside its last number still
// has every cell, but 1.25e-0 or 1.25 stands where 1.25e-09 was meant.
type ending struct {
	recent [8][]byte
	count  int
}

// checkEnding compares the last cell of a file that has no final line end with those above it.
func (t *Table) checkEnding(at raw.Place, last []byte) error {
	e := &t.ending
	if !at.Unfinished {
		slot := &e.recent[e.count%len(e.recent)]
		*slot = append((*slot)[:0], last...)
		e.count++
		return nil
	}
	value, _ := numeral.Parse(last, t.Mark)
	shorter, lostExponent := e.count > 1, e.count > 0
	for _, cell := range e.recent[:min(e.count, len(e.recent))] {
		above, _ := numeral.Parse(cell, t.Mark)
		shorter = shorter && len(last) < len(bytes.TrimPrefix(cell, []byte("-")))-1
		lostExponent = lostExponent && exponentLength(last) < exponentLength(cell) && math.Abs(value) > 100*math.Abs(above)
	}
	if lostExponent {
		return at.Damagedf("%s has lost its exponent", raw.Quote(last))
	}
	if shorter && value != 0 {
		t.lines.warn(at, "the file ends without a line end, and its last number, %s, is shorter than those above; it may be cut short", raw.Quote(last))
	}
	return nil
}

func exponentLength(cell []byte) int {
	if i := bytes.IndexAny(cell, "eEdD"); i >= 0 {
		return len(cell) - i
	}
	return 0
}
