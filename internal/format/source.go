package format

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
	"regexp"

	"github.com/evofit/evofit/internal/format/hdf5"
)

const (
	stdinPath = "-"
	// sniffBytes reaches past the user block that may precede HDF5's signature.
	sniffBytes = 4096
)

type container int

const (
	containerText container = iota
	containerHDF5
	containerNPY
	containerZip
	containerJSON
)

// source is a file's decompressed bytes.
type source struct {
	*bufio.Reader
	place
	container container
	file      *os.File
	// size is that of a regular file which is not compressed, and otherwise 0.
	size int64
}

func open(path string, stdin io.Reader) (*source, error) {
	if path == stdinPath {
		if stdin == nil {
			stdin = os.Stdin
		}
		src := &source{place: place{file: "standard input"}}
		return src, src.unwrap(stdin)
	}
	src := &source{place: place{file: path}}
	var err error
	if src.file, err = os.Open(path); err != nil {
		return nil, src.failed(err)
	}
	switch info, statErr := src.file.Stat(); {
	case statErr != nil:
		err = src.failed(statErr)
	case info.IsDir():
		err = src.errorf("is a folder; name the files in it, as in %s/*", path)
	case info.Mode().IsRegular():
		src.size = info.Size()
		fallthrough
	default:
		err = src.unwrap(src.file)
	}
	if err != nil {
		src.close()
		return nil, err
	}
	return src, nil
}

func (s *source) close() {
	if s.file != nil {
		_ = s.file.Close() // Nothing was written.
	}
}

var bzip2Magic = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)

// unwrap takes off each layer of compression and names what lies beneath.
func (s *source) unwrap(stream io.Reader) error {
	packed := &counter{Reader: stream}
	stream = packed
	for range maxLayers + 1 {
		s.Reader = bufio.NewReaderSize(stream, sniffBytes)
		head, err := s.Peek(sniffBytes)
		if err != nil && !errors.Is(err, io.EOF) {
			return s.failed(err)
		}
		switch {
		case bytes.HasPrefix(head, []byte("\x1f\x8b")):
			if stream, err = gzip.NewReader(s.Reader); err != nil {
				return s.failed(err)
			}
		case bzip2Magic.Match(head):
			stream = bzip2.NewReader(s.Reader)
		default:
			return s.identify(head)
		}
		stream, s.size = &expansion{counter{Reader: stream}, packed}, 0
	}
	return s.errorf("is compressed more than %d times over; decompress it first", maxLayers)
}

var jsonStart = regexp.MustCompile(`^(\x{feff})?\s*\{\s*["}]`)

func (s *source) identify(head []byte) error {
	switch {
	case hdf5.Is(head):
		s.container = containerHDF5
	case bytes.HasPrefix(head, []byte(npyMagic)):
		s.container = containerNPY
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		s.container = containerZip
	case jsonStart.Match(head):
		s.container = containerJSON
	default:
		if kind, remedy := foreign(head); kind != "" {
			return s.errorf("is %s, which evofit does not read; %s", kind, remedy)
		}
	}
	return nil
}

// foreign names the formats that users may try, and says how to convert them.
func foreign(head []byte) (kind, remedy string) {
	const (
		saveAsCSV = "save the sheet as CSV"
		fromR     = "write the samples with write.csv"
		asArrays  = "save the arrays with numpy.savez"
	)
	for _, known := range []struct{ magic, kind, remedy string }{
		{"\xfd7zXZ\x00", "compressed with xz", "pipe it in: xz -dc FILE | evofit fit -"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd", "pipe it in: zstd -dc FILE | evofit fit -"},
		{"\xd0\xcf\x11\xe0", "an Excel workbook", saveAsCSV},
		{"RDX2\n", "an R data file", fromR},
		{"RDX3\n", "an R data file", fromR},
		{"\x80\x02", "a Python pickle", asArrays},
		{"\x80\x03", "a Python pickle", asArrays},
		{"\x80\x04", "a Python pickle", asArrays},
		{"\x80\x05", "a Python pickle", asArrays},
		{"<?xml", "XML", "write the samples as text or NumPy arrays"},
		{"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"},
	} {
		if bytes.HasPrefix(head, []byte(known.magic)) {
			return known.kind, known.remedy
		}
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" {
		return "a tar archive", "unpack it first"
	}
	return "", ""
}

// whole gives random access, from memory if the source is not a plain file.
func (s *source) whole() (io.ReaderAt, int64, error) {
	if s.size > 0 {
		return s.file, s.size, nil
	}
	data, err := s.readAll()
	return bytes.NewReader(data), int64(len(data)), err
}

func (s *source) readAll() ([]byte, error) {
	if s.size <= maxHeldBytes {
		data, err := io.ReadAll(io.LimitReader(s, maxHeldBytes+1))
		if err != nil {
			return nil, s.failed(err)
		}
		if int64(len(data)) <= maxHeldBytes {
			return data, nil
		}
	}
	return nil, s.errorf("is over the limit of %d GiB for input that must be held in memory; decompress or split it", maxHeldBytes>>30)
}

// failed words an error of the operating system or of a decompressor.
func (p place) failed(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return p.errorf("the file is cut short, as if the job that wrote or copied it was killed")
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return p.errorf("%w", err)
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

var errExpansion = fmt.Errorf("expands to over %d times its size, the limit for compressed input; decompress it first", maxExpansion)

func (e *expansion) Read(buffer []byte) (int, error) {
	if e.count > freeExpansion+maxExpansion*e.packed.count {
		return 0, errExpansion
	}
	return e.counter.Read(buffer)
}

func (r *reader) readHDF5(src *source) error {
	content, size, err := src.whole()
	if err != nil {
		return err
	}
	r.columnUsed = r.opts.Column == imaginaryPart
	found, err := hdf5.Read(content, size, hdf5.Options{Select: r.keeps, Imaginary: r.columnUsed})
	if err != nil {
		return src.failed(err)
	}
	for _, c := range found {
		if err := r.adopt(src.place, c); err != nil {
			return err
		}
	}
	return nil
}
