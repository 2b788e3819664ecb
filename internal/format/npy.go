package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The few lines of .npy decoding are written here because npyio takes memory on the header's
// word, and panics on a damaged one.

const (
	npyMagic      = "\x93NUMPY"
	imaginaryPart = "im"
)

var (
	npyType    = regexp.MustCompile(`['"]descr['"]:\s*['"]([<>|=]?)(\w+)['"]`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]:\s*True`)
	npyShape   = regexp.MustCompile(`['"]shape['"]:\s*\(([\d\s,L]*)\)`)

	errNotNumbers = errors.New("the array does not hold plain numbers; save it as float64, with rows of equal length")
)

// npyHeader describes the array that follows it.
type npyHeader struct {
	shape   []int
	fortran bool
	// dtype is a letter and a size in bytes, such as f8.
	dtype string
	order binary.ByteOrder
}

func readNPYHeader(stream io.Reader) (npyHeader, error) {
	text, err := readNPYDictionary(stream)
	if err != nil {
		return npyHeader{}, err
	}
	dtype, shape := npyType.FindSubmatch(text), npyShape.FindSubmatch(text)
	if shape == nil {
		return npyHeader{}, errors.New("the NumPy header is damaged")
	}
	if dtype == nil || npyDecoders[string(dtype[2])] == nil {
		return npyHeader{}, errNotNumbers
	}
	h := npyHeader{fortran: npyFortran.Match(text), dtype: string(dtype[2]), order: binary.LittleEndian}
	if string(dtype[1]) == ">" {
		h.order = binary.BigEndian
	}
	for field := range strings.FieldsFuncSeq(string(shape[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		size, _ := strconv.Atoi(field) // An overflow gives the largest int.
		h.shape = append(h.shape, size)
	}
	if _, ok := product(h.shape); !ok || len(h.shape) > maxAxes {
		return npyHeader{}, fmt.Errorf("the array is over the limit of %d numbers or %d axes", maxValues, maxAxes)
	}
	return h, nil
}

func readNPYDictionary(stream io.Reader) ([]byte, error) {
	start := make([]byte, len(npyMagic)+2)
	if err := readFull(stream, start); err != nil {
		return nil, err
	}
	version := start[len(npyMagic)]
	if !bytes.HasPrefix(start, []byte(npyMagic)) || version < 1 || version > 3 {
		return nil, errors.New("is not a NumPy array of format version 1, 2 or 3")
	}
	var length [4]byte
	if err := readFull(stream, length[:min(2*version, 4)]); err != nil {
		return nil, err
	}
	if length[2] != 0 || length[3] != 0 {
		return nil, errNotNumbers // Only records have so long a header.
	}
	text := make([]byte, binary.LittleEndian.Uint16(length[:]))
	return text, readFull(stream, text)
}

func readFull(stream io.Reader, buffer []byte) error {
	_, err := io.ReadFull(stream, buffer)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

type npyDecoder func(binary.ByteOrder, []byte) float64

func decodeFloat64(o binary.ByteOrder, b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }
func decodeFloat32(o binary.ByteOrder, b []byte) float64 {
	return float64(math.Float32frombits(o.Uint32(b)))
}

var npyDecoders = map[string]npyDecoder{
	"f8": decodeFloat64, "c16": decodeFloat64,
	"f4": decodeFloat32, "c8": decodeFloat32,
	"i8": func(o binary.ByteOrder, b []byte) float64 { return float64(int64(o.Uint64(b))) },
	"i4": func(o binary.ByteOrder, b []byte) float64 { return float64(int32(o.Uint32(b))) },
}

func (h npyHeader) complex() bool { return h.dtype[0] == 'c' }

// readValues returns the real or imaginary parts in row-major order, and says whether the other
// part is the larger. It takes memory only as bytes arrive, because the header may be wrong.
func (h npyHeader) readValues(stream io.Reader, imaginary bool) (values []float64, otherLarger bool, err error) {
	size, _ := strconv.Atoi(h.dtype[1:])
	decode, part, other := npyDecoders[h.dtype], 0, size/2
	if imaginary {
		part, other = other, part
	}
	var blocks [][]float64
	var partSum, otherSum float64
	left, _ := product(h.shape)
	buffer := make([]byte, size*min(left, blockValues))
	for ; left > 0; left -= blockValues {
		block := make([]float64, min(left, blockValues))
		if err := readFull(stream, buffer[:size*len(block)]); err != nil {
			return nil, false, err
		}
		for i := range block {
			if block[i] = decode(h.order, buffer[i*size+part:]); h.complex() {
				partSum, otherSum = partSum+math.Abs(block[i]), otherSum+math.Abs(decode(h.order, buffer[i*size+other:]))
			}
		}
		blocks = append(blocks, block)
	}
	// Reading on to the end lets a decompressor verify its checksum.
	if n, err := io.CopyN(io.Discard, stream, 1); n > 0 {
		return nil, false, errors.New("more follows the array, as after repeated calls of numpy.save; save one array, or use numpy.savez")
	} else if !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	if values = slices.Concat(blocks...); h.fortran {
		values = toRowMajor(values, h.shape)
	}
	return values, otherSum > partSum, nil
}

func toRowMajor(columnMajor []float64, shape []int) []float64 {
	values := make([]float64, len(columnMajor))
	for i, value := range columnMajor {
		index := 0
		for _, size := range shape {
			index, i = index*size+i%size, i/size
		}
		values[index] = value
	}
	return values
}
