package format

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// line is one line of text in UTF-8, without its end.
type line struct {
	place
	text []byte
}

// lineReader undoes the ways in which systems save text: encodings, marks and line ends.
type lineReader struct {
	scanner *bufio.Scanner
	stream  *watched
	at      place
	warn    func(at place, format string, args ...any)
}

func newLineReader(file place, stream io.Reader, warn func(place, string, ...any)) (*lineReader, error) {
	buffered := bufio.NewReader(stream)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, file.failed(err)
	}
	stream = buffered
	if order, ok := utf16Order(head); ok {
		stream = transform.NewReader(buffered, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
	} else if bytes.IndexByte(bytes.TrimRight(head, "\x00"), 0) >= 0 {
		return nil, file.errorf("is neither text nor HDF5 nor NumPy; numbers in raw binary do not say their shape, so convert them with numpy.save")
	}
	l := &lineReader{stream: &watched{Reader: stream}, at: file, warn: warn}
	l.scanner = bufio.NewScanner(l.stream)
	l.scanner.Buffer(make([]byte, 32<<10), maxLineBytes)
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

// utf16Order knows UTF-16 by its byte-order mark, or by ASCII that alternates with zeros.
func utf16Order(head []byte) (unicode.Endianness, bool) {
	alternates := func(zero int) bool {
		for i := 0; i+1 < min(len(head), 32); i += 2 {
			if letter := head[i+1-zero]; head[i+zero] != 0 || letter < '\t' {
				return false
			}
		}
		return len(head) >= 8
	}
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || alternates(1) {
		return unicode.LittleEndian, true
	}
	return unicode.BigEndian, bytes.HasPrefix(head, []byte("\xfe\xff")) || alternates(0)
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
		l.at.unfinished = true
		return end, data, nil
	}
	return 0, nil, nil
}

// next returns the next line that is not blank, valid until the next call, or io.EOF.
func (l *lineReader) next() (line, error) {
	for l.scanner.Scan() {
		l.at.line++
		text := l.scanner.Bytes()
		if !isASCII(text) {
			text = l.normalize(text)
		}
		if len(trim(text)) > 0 {
			return line{l.at, text}, nil
		}
	}
	l.at.line++
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return line{}, l.at.errorf("the line is over the limit of %d MiB", maxLineBytes>>20)
	case err != nil:
		return line{}, l.at.failed(err)
	}
	return line{}, io.EOF
}

// typography undoes what word processors and web pages do to numbers. A byte-order mark may
// stand on any line of files that were joined with cat.
var typography = strings.NewReplacer("\ufeff", "", "\u00a0", " ", "\u2009", " ", "\u202f", " ", "\u2212", "-")

func (l *lineReader) normalize(text []byte) []byte {
	if !utf8.Valid(text) {
		if decoded, err := charmap.Windows1252.NewDecoder().Bytes(text); err == nil {
			text = decoded
		}
		if !isComment(text) {
			l.warn(l.at, "the text is not UTF-8 and was read as Windows-1252; if names look wrong, save the file as UTF-8")
		}
	}
	return []byte(typography.Replace(string(text)))
}

func isASCII(text []byte) bool {
	var seen uint64
	for ; len(text) >= 8; text = text[8:] {
		seen |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		seen |= uint64(b)
	}
	return seen&0x8080808080808080 == 0
}

// isBlank also takes in the NUL and Ctrl-Z bytes with which files get padded.
func isBlank(b byte) bool { return b <= ' ' && b != '\x1b' }

func isDigit(b byte) bool { return b-'0' < 10 }

func trim(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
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
	return len(text) > 0 && !isDigit(text[0]) && hasAnyPrefix(text, "#", `"#`, "% ", "%%", "! ", "// ", "```") &&
		!hasAnyPrefix(bytes.TrimPrefix(text, []byte(`"`)), "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
}
