// Package matlab decodes MAT-files of level 5, which MATLAB writes up to -v7, as do Octave and
// scipy.io.savemat. Those of -v7.3 are HDF5.
//
// After a header of 128 bytes, a file is a list of elements: a type, a size and the data. A matrix
// is an element that holds elements for its class, its shape, its name and its parts.
package matlab

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"

	"github.com/evofit/evofit/internal/format/raw"
)

const (
	headerSize = 128
	// maxDepth bounds the nesting of structures and cells.
	maxDepth = 16

	typeMatrix, typeCompressed = 14, 15

	classCell, classStruct    = 1, 2
	firstNumeric, lastNumeric = 6, 15
	flagLogical, flagComplex  = 1 << 9, 1 << 11
)

// numberTypes gives the way of storing each type of element. Whole doubles are stored as integers.
var numberTypes = map[uint32]raw.Binary{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2}, 5: {Kind: 'i', Size: 4},
	6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8}, 12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8},
}

var errDamaged = errors.New("the MAT-file is damaged; copy it again from its source")

// Is knows the version and the mark of byte order that end the header.
func Is(head []byte) bool {
	return len(head) >= headerSize && slices.Contains([]string{"\x00\x01IM", "\x01\x00MI"}, string(head[headerSize-4:headerSize]))
}

type decoder struct {
	*raw.Source
	order  binary.ByteOrder
	arrays []raw.Array
	// allowance is how many more bytes may be decompressed.
	allowance int64
}

// Decode returns the numeric arrays of a file, also those within structures and cells.
func Decode(src *raw.Source) ([]raw.Array, error) {
	content, err := src.ReadAll()
	if err != nil {
		return nil, err
	}
	d := decoder{Source: src, order: binary.LittleEndian, allowance: raw.FreeExpansion + raw.MaxExpansion*int64(len(content))}
	if content[headerSize-1] == 'I' {
		d.order = binary.BigEndian
	}
	for rest := content[headerSize:]; len(rest) > 0; {
		var e element
		if e, rest, err = d.next(rest); err == nil && e.kind == typeCompressed {
			e, err = d.inflate(e.data)
		}
		if err == nil {
			err = d.matrix(e, "", 0)
		}
		if _, worded := errors.AsType[roomError](err); worded {
			return nil, err
		} else if err != nil {
			return nil, src.Failed(err)
		}
	}
	if len(d.arrays) == 0 {
		return nil, src.Errorf("the MAT-file holds no full array of numbers")
	}
	return d.arrays, nil
}

// roomError is a refusal that names the file already.
type roomError struct{ error }

type element struct {
	kind uint32
	data []byte
}

// next cuts off an element. One of up to four bytes shares eight with its type and size.
func (d *decoder) next(content []byte) (e element, rest []byte, err error) {
	const tagSize = 8
	if len(content) < tagSize {
		return e, nil, io.ErrUnexpectedEOF
	}
	e.kind = d.order.Uint32(content)
	if small := e.kind >> 16; small > 4 {
		return e, nil, errDamaged
	} else if small > 0 {
		return element{e.kind & 0xffff, content[4:][:small]}, content[tagSize:], nil
	}
	size, rest := int(d.order.Uint32(content[4:])), content[tagSize:]
	if size > len(rest) {
		return e, nil, io.ErrUnexpectedEOF
	}
	if e.data = rest[:size]; e.kind != typeCompressed {
		size = min(len(rest), size+(-size&7))
	}
	return e, rest[size:], nil
}

func (d *decoder) inflate(packed []byte) (element, error) {
	stream, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return element{}, errDamaged
	}
	var tag [8]byte
	if _, err := io.ReadFull(stream, tag[:]); err != nil {
		return element{}, errDamaged
	}
	size := int64(d.order.Uint32(tag[4:]))
	if d.allowance -= size; d.allowance < 0 {
		return element{}, raw.ErrExpansion
	}
	if err := d.Room(2 * size); err != nil {
		return element{}, roomError{err}
	}
	// One byte more lets the checksum be verified.
	data, err := io.ReadAll(io.LimitReader(stream, size+1))
	if err != nil || int64(len(data)) < size {
		return element{}, errDamaged
	}
	return element{d.order.Uint32(tag[:]), data[:size]}, nil
}

// fields cuts off so many elements.
func (d *decoder) fields(content []byte, count int) (fields []element, rest []byte, err error) {
	fields, rest = make([]element, count), content
	for i := 0; i < count && err == nil; i++ {
		fields[i], rest, err = d.next(rest)
	}
	return fields, rest, err
}

// matrix adds the arrays within an element. name is empty at the top, where it has its own.
func (d *decoder) matrix(e element, name string, depth int) error {
	if e.kind != typeMatrix || len(e.data) == 0 {
		return nil
	}
	if depth > maxDepth || len(d.arrays) >= raw.MaxCorrelators {
		return fmt.Errorf("the MAT-file is over the limit of %d in depth or %d arrays", maxDepth, raw.MaxCorrelators)
	}
	head, rest, err := d.fields(e.data, 3)
	if err != nil || len(head[0].data) < 4 {
		return errDamaged
	}
	flags := d.order.Uint32(head[0].data)
	var shape []int
	for length := range slices.Chunk(head[1].data[:len(head[1].data)&^3], 4) {
		shape = append(shape, int(d.order.Uint32(length)))
	}
	if depth == 0 {
		name = string(head[2].data)
	}
	switch class := flags & 0xff; {
	case name == "": // MATLAB's own notes on objects
	case class == classCell:
		return d.children(rest, name, []string{""}, true, depth)
	case class == classStruct:
		return d.structure(rest, name, shape, depth)
	case class >= firstNumeric && class <= lastNumeric && flags&flagLogical == 0:
		return d.numbers(rest, name, shape, flags&flagComplex != 0)
	}
	return nil
}

func (d *decoder) structure(content []byte, name string, shape []int, depth int) error {
	head, rest, err := d.fields(content, 2)
	if err != nil || len(head[0].data) != 4 {
		return errDamaged
	}
	var fields []string
	for field := range slices.Chunk(head[1].data, max(1, int(d.order.Uint32(head[0].data)))) {
		field, _, _ = bytes.Cut(field, []byte{0})
		fields = append(fields, string(field))
	}
	count, _ := raw.Product(shape)
	return d.children(rest, name, fields, count > 1, depth)
}

// children reads the fields of each entry in turn. Entries are numbered from 1, as in MATLAB.
func (d *decoder) children(content []byte, name string, fields []string, numbered bool, depth int) error {
	for i := 0; len(content) > 0 && len(fields) > 0; i++ {
		e, rest, err := d.next(content)
		if err != nil || len(name) > raw.MaxNameBytes {
			return errDamaged
		}
		entry := ""
		if content = rest; numbered {
			entry = strconv.Itoa(i/len(fields) + 1)
		}
		if err := d.matrix(e, path.Join(name, entry, fields[i%len(fields)]), depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) numbers(content []byte, name string, shape []int, isComplex bool) error {
	count, ok := raw.Product(shape)
	parts, _, err := d.fields(content, map[bool]int{false: 1, true: 2}[isComplex])
	if err != nil || !ok || len(shape) > raw.MaxAxes {
		return errDamaged
	}
	stored := make([]raw.Binary, len(parts))
	for i, part := range parts {
		stored[i] = numberTypes[part.kind]
		if stored[i].BigEndian = d.order == binary.BigEndian; !stored[i].Known() || len(part.data) != count*stored[i].Size {
			return errDamaged
		}
	}
	if count <= 1 {
		return nil
	}
	scan := func(visit raw.Visitor) error {
		const longestRun = 1 << 13
		var runs [2][]float64
		for at := 0; at < count; at += longestRun {
			for i, part := range parts {
				runs[i] = slices.Grow(runs[i][:0], min(count, longestRun))[:min(count-at, longestRun)]
				stored[i].Decode(runs[i], part.data[at*stored[i].Size:], stored[i].Size)
			}
			visit(at, runs[0], runs[1])
		}
		return nil
	}
	d.arrays = append(d.arrays, raw.Array{Place: d.Member(name), Name: name, Shape: raw.AsInMATLAB(shape), ColumnMajor: true, Complex: isComplex, Scan: scan})
	return nil
}
