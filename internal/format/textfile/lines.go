package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/evofit/evofit/internal/format/numeral"
	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/lazy"
)

// line is one line of text in UTF-8, without its end.
type line struct {
	raw.Place
	text []byte
}

// lineReader undoes the ways in which systems save text: code pages, marks and line ends.
type lineReader struct {
	scanner *bufio.Scanner
	stream  *watched
	at      raw.Place
	warn    raw.Warner
}

func newLineReader(file raw.Place, stream io.Reader, warn raw.Warner) (*lineReader, error) {
	buffered := bufio.NewReader(stream)
	head, err := buffered.Peek(buffered.Size())
	size := 32 << 10
	if err != nil {
		size = len(head) + 1 // The file of one configuration is often this small.
	}
	head = head[:min(len(head), 512)]
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, file.Failed(err)
	}
	if bytes.IndexByte(bytes.TrimRight(head, "\x00"), 0) >= 0 {
		return nil, file.Errorf("is neither text nor a container that evofit knows; numbers in raw binary do not say their shape, so convert them with numpy.save")
	}
	l := &lineReader{stream: &watched{Reader: buffered}, at: file, warn: warn}
	l.scanner = bufio.NewScanner(l.stream)
	l.scanner.Buffer(make([]byte, size), raw.MaxLineBytes)
	l.scanner.Split(l.split)
	return l, nil
}

// watched remembers a stream's failure, which a Scanner would tell only after the broken line.
type watched struct {
	io.Reader
	err error
}

func (w *watched) Read(buffer []byte) (int, error) {
	n, err := w.Reader.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

// split ends a line at LF, CRLF or CR.
func (l *lineReader) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		end = len(data)
	}
	if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 {
		end = cr
	}
	switch rest := data[end:]; {
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return end + 2, data[:end], nil
	case len(rest) > 1, len(rest) == 1 && (atEOF || rest[0] == '\n'):
		return end + 1, data[:end], nil
	case atEOF && len(data) > 0 && l.stream.err == nil:
		l.at.Unfinished = true
		return end, data, nil
	}
	return 0, nil, nil
}

// next returns the next line that is not blank, valid until the next call, or io.EOF.
func (l *lineReader) next() (line, error) {
	for l.scanner.Scan() {
		l.at.Line++
		text := l.scanner.Bytes()
		if !isASCII(text) {
			text = l.normalize(text)
		}
		if len(trim(text)) > 0 {
			return line{l.at, text}, nil
		}
	}
	l.at.Line++
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return line{}, l.at.Errorf("the line is over the limit of %d MiB", raw.MaxLineBytes>>20)
	case err != nil:
		return line{}, l.at.Failed(err)
	}
	return line{}, io.EOF
}

// typography undoes what word processors and web pages do to numbers. A byte-order mark may
// stand on any line of files that were joined with cat.
var typography = strings.NewReplacer("\ufeff", "", "\u00a0", " ", "\u2009", " ", "\u202f", " ", "\u2212", "-")

var (
	spacedThousands = lazy.Regexp(`(^|[-+ \t;"])[1-9]\d{0,2}([\x{a0}\x{2009}\x{202f}]\d{3})+\b`)
	noBreakSpaces   = strings.NewReplacer("\u00a0", "", "\u2009", "", "\u202f", "")
)

func (l *lineReader) normalize(text []byte) []byte {
	if !utf8.Valid(text) {
		if decoded, err := charmap.Windows1252.NewDecoder().Bytes(text); err == nil {
			text = decoded
		}
		if !isComment(text) {
			l.warn(l.at, "the text is not UTF-8 and was read as Windows-1252; if names look wrong, save the file as UTF-8")
		}
	}
	if bytes.ContainsAny(trim(text), " \t;") { // Otherwise the no-break spaces separate the cells.
		text = spacedThousands().ReplaceAllFunc(text, func(number []byte) []byte { return []byte(noBreakSpaces.Replace(string(number))) })
	}
	return []byte(typography.Replace(string(text)))
}

func isASCII(text []byte) bool {
	order, seen := binary.LittleEndian, uint64(0)
	for ; len(text) >= 32; text = text[32:] {
		seen |= order.Uint64(text) | order.Uint64(text[8:]) | order.Uint64(text[16:]) | order.Uint64(text[24:])
	}
	for ; len(text) >= 8; text = text[8:] {
		seen |= order.Uint64(text)
	}
	for _, b := range text {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}

// isBlank also takes in the NUL and Ctrl-Z bytes with which files get padded.
func isBlank(b byte) bool { return b <= ' ' && b != '\x1b' }

func trim(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	return trimEnd(text)
}

func trimEnd(text []byte) []byte {
	for len(text) > 0 && isBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

func hasAnyPrefix(text []byte, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix {
			return true
		}
	}
	return false
}

// isComment does not take a spreadsheet's error cell for a comment, which would lose its row.
func isComment(text []byte) bool {
	text = trim(text)
	return len(text) > 0 && !numeral.IsDigit(text[0]) && !unicode.IsLetter(rune(text[0])) &&
		hasAnyPrefix(text, "#", `"#`, "% ", "%%", "! ", "// ", "```") &&
		!hasAnyPrefix(bytes.TrimPrefix(text, []byte(`"`)), "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
}

// Lines reads text that is no table. next gives each line that is not blank, valid until the
// following call, and then io.EOF.
func Lines(file raw.Place, stream io.Reader, warn raw.Warner) (next func() (raw.Place, []byte, error), err error) {
	lines, err := newLineReader(file, stream, warn)
	return func() (raw.Place, []byte, error) {
		l, err := lines.next()
		return l.Place, l.text, err
	}, err
}
