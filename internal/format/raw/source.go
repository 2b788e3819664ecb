package raw

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/evofit/evofit/internal/lazy"
)

const (
	// StdinPath stands for standard input.
	StdinPath = "-"
	// sniffBytes is enough to tell every format by its start.
	sniffBytes = 4096
)

// Source is a file's decompressed bytes.
type Source struct {
	*bufio.Reader
	Place
	// Head holds the first bytes, which have not been consumed.
	Head []byte
	// Warnf receives remarks on the file.
	Warnf Warner
	file  *os.File
	held  []byte
	// Size is that of a regular file which is not compressed, and otherwise 0.
	Size int64
}

// Open undoes compression and UTF-16. It reads stdin, or if that is nil os.Stdin, for StdinPath.
func Open(path string, stdin io.Reader) (*Source, error) {
	if path == StdinPath {
		if stdin == nil {
			stdin = os.Stdin
		}
		src := &Source{Place: Place{File: "standard input"}}
		return src, src.unwrap(stdin)
	}
	src := &Source{Place: Place{File: path}}
	var err error
	if src.file, err = os.Open(path); err != nil {
		return nil, src.Failed(err)
	}
	switch info, statErr := src.file.Stat(); {
	case statErr != nil:
		err = src.Failed(statErr)
	case info.IsDir():
		err = src.Errorf("is a folder; name the files in it, as in %s/*", path)
	case info.Mode().IsRegular():
		src.Size = info.Size()
		fallthrough
	default:
		err = src.unwrap(src.file)
	}
	if err != nil {
		src.Close()
		return nil, err
	}
	return src, nil
}

func (s *Source) Close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing was written.
	}
}

var bzip2Magic = lazy.Regexp(`^BZh[1-9](1AY&SY|\x17rE8P)`)

// unwrap takes off each layer of compression and names what lies beneath.
func (s *Source) unwrap(stream io.Reader) error {
	packed := &counter{Reader: stream}
	stream = packed
	for range maxLayers + 1 {
		s.Reader = bufio.NewReaderSize(stream, sniffBytes)
		head, err := s.Peek(sniffBytes)
		if err != nil && !errors.Is(err, io.EOF) {
			return s.Failed(err)
		}
		switch {
		case bytes.HasPrefix(head, []byte("\x1f\x8b")):
			if stream, err = gzip.NewReader(s.Reader); err != nil {
				return s.Failed(err)
			}
		case bzip2Magic().Match(head):
			stream = bzip2.NewReader(s.Reader)
		default:
			return s.decodeUTF16(head)
		}
		stream, s.Size = &expansion{counter{Reader: stream}, packed}, 0
	}
	return s.Errorf("is compressed more than %d times over; decompress it first", maxLayers)
}

// Whole gives random access, from memory if the source is not a plain file.
func (s *Source) Whole() (io.ReaderAt, int64, error) {
	if s.Size > 0 && s.held == nil {
		return s.file, s.Size, nil
	}
	data, err := s.ReadAll()
	return bytes.NewReader(data), int64(len(data)), err
}

// Held returns a source of bytes that were already read.
func Held(at Place, content []byte) (*Source, error) {
	src := &Source{Place: at, held: content}
	return src, src.unwrap(bytes.NewReader(content))
}

// ReadAll returns all bytes, and leaves the source ready to be read from its start.
func (s *Source) ReadAll() ([]byte, error) {
	if s.held != nil {
		return s.held, nil
	}
	var all bytes.Buffer
	for step := max(s.Size+1, sniffBytes); ; step = int64(all.Len()) {
		if max(s.Size, int64(all.Len())) > maxHeldBytes {
			return nil, s.Errorf("is over the limit of %d GiB for input that must be held in memory; decompress or split it", maxHeldBytes>>30)
		}
		if err := s.Room(2 * (int64(all.Len()) + step)); err != nil {
			return nil, err
		}
		all.Grow(int(step) + bytes.MinRead)
		if _, err := io.CopyN(&all, s.Reader, step); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, s.Failed(err)
		}
	}
	s.held = all.Bytes()
	s.Reset(bytes.NewReader(s.held))
	return s.held, nil
}

// Failed words an error of the operating system or of a decompressor.
func (p Place) Failed(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return p.Errorf("the file is cut short, as if the job that wrote or copied it was killed")
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return p.Errorf("%w", err)
}

// counter counts the bytes that pass through it.
type counter struct {
	io.Reader
	count int64
}

func (c *counter) Read(buffer []byte) (int, error) {
	n, err := c.Reader.Read(buffer)
	c.count += int64(n)
	return n, err
}

// expansion stops a stream that grows out of all proportion to its compressed bytes.
type expansion struct {
	counter
	packed *counter
}

// ErrExpansion refuses a decompression bomb.
var ErrExpansion = fmt.Errorf("expands to over %d times its size, the limit for compressed input; decompress it first", MaxExpansion)

func (e *expansion) Read(buffer []byte) (int, error) {
	if e.count > FreeExpansion+MaxExpansion*e.packed.count {
		return 0, ErrExpansion
	}
	return e.counter.Read(buffer)
}

// decodeUTF16 turns text in UTF-16 into UTF-8, so that its format can be known, and sets the head.
func (s *Source) decodeUTF16(head []byte) (err error) {
	if order, ok := utf16Order(head); ok {
		s.Reader, s.Size, s.held = bufio.NewReaderSize(transform.NewReader(s.Reader, unicode.UTF16(order, unicode.UseBOM).NewDecoder()), sniffBytes), 0, nil
		if head, err = s.Peek(sniffBytes); err != nil && !errors.Is(err, io.EOF) {
			return s.Failed(err)
		}
	}
	s.Head = bytes.Clone(head)
	return nil
}

// StartsWith looks past a byte-order mark and blank lines.
func StartsWith(head []byte, prefix string) bool {
	return bytes.HasPrefix(bytes.TrimSpace(bytes.TrimPrefix(head, []byte("\ufeff"))), []byte(prefix))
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
