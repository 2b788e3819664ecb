// Package npy decodes NumPy's .npy and .npz files. The few lines that this takes are written here
// because npyio takes memory on the header's word, and panics on a damaged one.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/lazy"
)

const magic = "\x93NUMPY"

var (
	typeField    = lazy.Regexp(`['"]descr['"]:\s*['"]([<>|=]?)([fiuc])(\d{1,2})['"]`)
	fortranField = lazy.Regexp(`['"]fortran_order['"]:\s*True`)
	shapeField   = lazy.Regexp(`['"]shape['"]:\s*\(([\d\s,L]*)\)`)

	errNotNumbers = errors.New("the array does not hold plain numbers; save it as float64, with rows of equal length")
)

// Is knows an .npy file by its start.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// Decode returns the one array of an .npy file.
func Decode(src *raw.Source) ([]raw.Array, error) {
	content, size, err := src.Whole()
	if err != nil {
		return nil, err
	}
	a, err := decode(src.Place, size, func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(content, 0, size)), nil })
	return []raw.Array{a}, err
}

// header describes the array that follows it.
type header struct {
	raw.Array
	number raw.Binary
	// size is the header's own, and stride that of an element.
	size, stride int
}

// decode reads the header of a stream of the given size, which open gives anew for each scan.
func decode(at raw.Place, size int64, open func() (io.ReadCloser, error)) (raw.Array, error) {
	var h header
	within := func(read func(io.Reader) error) error {
		stream, err := open()
		if err == nil {
			defer stream.Close()
			err = read(stream)
		}
		if err != nil {
			return at.Failed(err)
		}
		return nil
	}
	if err := within(h.read); err != nil {
		return raw.Array{}, err
	}
	count, _ := raw.Product(h.Shape)
	switch needed := int64(h.size + count*h.stride); {
	case size < needed:
		return raw.Array{}, at.Failed(io.ErrUnexpectedEOF)
	case size > needed:
		return raw.Array{}, at.Errorf("more follows the array, as after repeated calls of numpy.save; save one array, or use numpy.savez")
	}
	h.Place, h.Scan = at, func(visit raw.Visitor) error {
		return within(func(stream io.Reader) error { return h.scan(stream, count, visit) })
	}
	return h.Array, nil
}

func (h *header) read(stream io.Reader) error {
	text, err := h.readDictionary(stream)
	if err != nil {
		return err
	}
	dtype, shape := typeField().FindSubmatch(text), shapeField().FindSubmatch(text)
	if shape == nil {
		return errors.New("the NumPy header is damaged")
	}
	if dtype == nil {
		return errNotNumbers
	}
	h.stride, _ = strconv.Atoi(string(dtype[3]))
	h.number = raw.Binary{Kind: dtype[2][0], Size: h.stride, BigEndian: string(dtype[1]) == ">"}
	if h.Complex = h.number.Kind == 'c'; h.Complex {
		h.number.Kind, h.number.Size = 'f', h.stride/2
	}
	if h.ColumnMajor = fortranField().Match(text); !h.number.Known() {
		return errNotNumbers
	}
	for field := range strings.FieldsFuncSeq(string(shape[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		size, _ := strconv.Atoi(field) // An overflow gives the largest int.
		h.Shape = append(h.Shape, size)
	}
	if _, ok := raw.Product(h.Shape); !ok || len(h.Shape) > raw.MaxAxes {
		return fmt.Errorf("the array is over the limit of %d numbers or %d axes", raw.MaxValues, raw.MaxAxes)
	}
	return nil
}

func (h *header) readDictionary(stream io.Reader) ([]byte, error) {
	start := make([]byte, len(magic)+2)
	if err := readFull(stream, start); err != nil {
		return nil, err
	}
	version := start[len(magic)]
	if !Is(start) || version < 1 || version > 3 {
		return nil, errors.New("is not a NumPy array of format version 1, 2 or 3")
	}
	var length [4]byte
	width := min(2*int(version), 4)
	if err := readFull(stream, length[:width]); err != nil {
		return nil, err
	}
	if length[2] != 0 || length[3] != 0 {
		return nil, errNotNumbers // Only records have so long a header.
	}
	text := make([]byte, binary.LittleEndian.Uint16(length[:]))
	h.size = len(start) + width + len(text)
	return text, readFull(stream, text)
}

func readFull(stream io.Reader, buffer []byte) error {
	_, err := io.ReadFull(stream, buffer)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (h *header) scan(stream io.Reader, count int, visit raw.Visitor) error {
	const longestRun = 1 << 13
	if _, err := io.CopyN(io.Discard, stream, int64(h.size)); err != nil {
		return err
	}
	run := min(count, longestRun)
	buffer, re := make([]byte, run*h.stride), make([]float64, run)
	var im []float64
	if h.Complex {
		im = make([]float64, run)
	}
	for at := 0; at < count; at += run {
		re = re[:min(run, count-at)]
		if err := readFull(stream, buffer[:len(re)*h.stride]); err != nil {
			return err
		}
		if h.number.Decode(re, buffer, h.stride); h.Complex {
			im = im[:len(re)]
			h.number.Decode(im, buffer[h.number.Size:], h.stride)
		}
		visit(at, re, im)
	}
	// Reading on to the end lets a decompressor verify its checksum.
	_, err := io.Copy(io.Discard, stream)
	return err
}
