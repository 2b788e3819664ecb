package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
)

// dialect is the way in which a file separates cells and marks decimals.
type dialect struct {
	// Separator is a space for any run of blanks.
	Separator byte
	Mark      byte
}

var errTooManyCells = fmt.Errorf("the line is over the limit of %d values", raw.MaxCells)

// chooseDialect takes the dialect that makes most sense of the head's last lines. Among equals
// the first wins, and tabs come before blanks because only they can show an empty cell.
func chooseDialect(head []line) dialect {
	const sampled = 12
	top, bottom := head[:min(len(head), sampled)], head[max(0, len(head)-sampled):]
	best, bestScore := dialect{' ', '.'}, math.MinInt
	for _, separator := range []byte{'\t', ' ', ',', ';'} {
		for _, mark := range []byte{'.', ','} {
			d := dialect{separator, mark}
			score, ok := d.score(bottom)
			if ok && separator != ' ' && d.hasHeadings(top, bottom[len(bottom)-1]) {
				score *= 2 // `pion 1,0.5,0.3` is gvar text, unless headings show a tag with a space.
			}
			if ok && score > bestScore {
				best, bestScore = d, score
			}
		}
	}
	return best
}

// hasHeadings says whether one of the top lines has a word for each cell of a line of data.
func (d dialect) hasHeadings(top []line, data line) bool {
	want, _ := d.split(nil, data.text)
	return len(want) > 2 && slices.ContainsFunc(top, func(l line) bool {
		cells, _ := d.split(nil, l.text)
		return len(cells) == len(want) && !slices.ContainsFunc(cells, func(cell []byte) bool { return d.KindOf(cell) != Word })
	})
}

// score counts numbers against words. It fails for a dialect whose signs the lines do not use.
func (d dialect) score(lines []line) (score int, ok bool) {
	var cells [][]byte
	separated, marked := d.Separator == ' ', d.Mark == '.'
	for _, l := range lines {
		separated = separated || bytes.IndexByte(l.text, d.Separator) >= 0
		marked = marked || bytes.IndexByte(l.text, d.Mark) >= 0
	}
	if !separated || !marked {
		return 0, false
	}
	for _, l := range lines {
		cells, _ = d.split(cells[:0], l.text) // A line that does not split scores as far as it does.
		for _, cell := range cells {
			switch d.KindOf(cell) {
			case Number:
				score += 4 * (1 + bytes.Count(cell, []byte(" "))) // as much as blanks would make of 1 234,5
			case Word:
				score -= 1 + 4*bytes.Count(cell, []byte(";"))
			}
		}
	}
	return score, true
}

// The kinds of cells.
const (
	Number = 'n'
	Word   = 'w'
	Empty  = '-'
)

func (d dialect) KindOf(cell []byte) byte {
	if len(cell) == 0 {
		return Empty
	}
	if _, ok := numeral.Parse(cell, d.Mark); ok {
		return Number
	}
	if _, _, ok := numeral.WithError(cell); ok {
		return Number
	}
	return Word
}

// split appends a line's cells, without any trailing comment.
func (d dialect) split(cells [][]byte, text []byte) ([][]byte, error) {
	text = d.withoutComment(text)
	if d.Separator != ' ' && (d.Separator != '\t' || bytes.IndexByte(text, '\t') >= 0) {
		return splitDelimited(cells, text, d.Separator)
	}
	if tag, list := d.cutList(text); list != nil {
		return splitList(append(cells, tag), list)
	}
	return splitBlanks(cells, text)
}

// withoutComment leaves alone a # inside a tag, inside quotes or at the start of a delimited cell.
func (d dialect) withoutComment(text []byte) []byte {
	if bytes.IndexByte(text, '#') < 0 {
		return text
	}
	quoted, pastFirst := false, false
	for i := 1; i < len(text); i++ {
		before := text[i-1]
		quoted = quoted != (before == '"')
		pastFirst = pastFirst || before == d.Separator
		if text[i] == '#' && !quoted && (isBlank(before) || (pastFirst && numeral.IsDigit(before))) && isComment(text[i:]) {
			return text[:i]
		}
	}
	return text
}

func splitBlanks(cells [][]byte, text []byte) ([][]byte, error) {
	for i := 0; i < len(text); i++ {
		if isBlank(text[i]) {
			continue
		}
		if len(cells) == raw.MaxCells {
			return cells, errTooManyCells
		}
		start := i
		i += wordLength(text[i:])
		cell := text[start:i]
		if last := len(cell) - 1; cell[0] == '"' && last > 0 && cell[last] == '"' {
			cell = cell[1:last] // R's write.table quotes its headings.
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// wordLength finds the first blank after text[0], looking at eight bytes at a time.
func wordLength(text []byte) int {
	i := 1
	for ; i+8 <= len(text); i += 8 {
		eight := binary.LittleEndian.Uint64(text[i:])
		if low := (eight - 0x2121212121212121) &^ eight & 0x8080808080808080; low != 0 {
			i += bits.TrailingZeros64(low) / 8
			break
		}
	}
	for i < len(text) && !isBlank(text[i]) {
		i++
	}
	return i
}

// splitDelimited follows RFC 4180, except that a cell cannot span lines. encoding/csv would
// allocate for every row, and knows neither trailing comments nor padded cells.
func splitDelimited(cells [][]byte, text []byte, separator byte) ([][]byte, error) {
	for more := true; more; {
		if len(cells) == raw.MaxCells {
			return cells, errTooManyCells
		}
		for len(text) > 0 && text[0] == ' ' {
			text = text[1:]
		}
		var quoted, cell []byte
		if len(text) > 0 && text[0] == '"' {
			var closed bool
			if quoted, text, closed = cutQuoted(text[1:]); !closed {
				return cells, errors.New("a quotation mark is not closed; a cell cannot hold a line break")
			}
		}
		if end := bytes.IndexByte(text, separator); end >= 0 {
			cell, text = text[:end], text[end+1:]
		} else {
			cell, more = text, false
		}
		if len(quoted) > 0 {
			cell = append(quoted[:len(quoted):len(quoted)], trim(cell)...)
		}
		cells = append(cells, trim(cell))
	}
	return cells, nil
}

func cutQuoted(text []byte) (inside, rest []byte, closed bool) {
	doubled := false
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] != '"':
		case i+1 < len(text) && text[i+1] == '"':
			doubled = true
			i++
		case doubled:
			return bytes.ReplaceAll(text[:i], []byte(`""`), []byte(`"`)), text[i+1:], true
		default:
			return text[:i], text[i+1:], true
		}
	}
	return nil, nil, false
}

// WithoutEmptyEnd drops the empty cells with which spreadsheets pad a row.
func WithoutEmptyEnd(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}
