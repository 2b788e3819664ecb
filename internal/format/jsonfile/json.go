// Package jsonfile decodes the JSON of pyerrors, and nested lists of numbers.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"

	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/lazy"
	"github.com/evofit/evofit/internal/printable"
)

const byteOrderMark = "\ufeff"

var (
	objectStart = lazy.Regexp(`^\{\s*["}]`)
	listStart   = lazy.Regexp(`^\[\s*(\[|\{\s*"|(-?\d[\d.eE+-]*|NaN|null)\s*,)`)
)

// Is knows JSON by its start. A list with more on its line is the tag of a row of text.
func Is(head []byte) bool {
	head = bytes.TrimSpace(bytes.TrimPrefix(head, []byte(byteOrderMark)))
	if !bytes.HasPrefix(head, []byte("[")) || !listStart().Match(head) {
		return bytes.HasPrefix(head, []byte("{")) && objectStart().Match(head)
	}
	line, _, _ := bytes.Cut(head, []byte("\n"))
	depth := 0
	for i, b := range line {
		switch {
		case b == '[':
			depth++
		case b == '"':
			return true
		case b == ']' && depth == 1:
			return len(bytes.TrimSpace(line[i+1:])) == 0
		case b == ']':
			depth--
		}
	}
	return true
}

// Decode returns the arrays of a file.
func Decode(src *raw.Source) ([]raw.Array, error) {
	text, err := src.ReadAll()
	if err == nil {
		err = src.Room(2 * int64(len(text)))
	}
	if err != nil {
		return nil, err
	}
	text = withoutBareWords(bytes.TrimPrefix(text, []byte(byteOrderMark)))
	if bytes.Contains(text, []byte(`"obsdata"`)) {
		return decodePyerrors(src, text)
	}
	return decodeLists(src, text)
}

// damaged words an error of syntax, or returns nil for any other.
func damaged(at raw.Place, text []byte, err error) error {
	offset := int64(len(text))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = min(offset, syntax.Offset)
	} else if !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, io.EOF) {
		return nil
	}
	at.Line, at.Unfinished = 1+bytes.Count(text[:offset], []byte("\n")), int(offset) == len(text)
	return at.Damagedf("the JSON is damaged: %s", printable.Line(err.Error()))
}

// withoutBareWords respells NaN and Infinity, which Python writes and JSON forbids.
func withoutBareWords(text []byte) []byte {
	var mended []byte
	copied, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '\\' && quoted:
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == 'N' && bytes.HasPrefix(text[i:], []byte("NaN")):
			mended, copied = append(append(mended, text[copied:i]...), "null"...), i+len("NaN")
			i = copied - 1
		case b == 'I' && bytes.HasPrefix(text[i:], []byte("Infinity")):
			copy(text[i:], "1e999999")
		}
	}
	if mended == nil {
		return text
	}
	return append(mended, text[copied:]...)
}
