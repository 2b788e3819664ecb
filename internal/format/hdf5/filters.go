package hdf5

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	filterDeflate    = 1
	filterShuffle    = 2
	filterFletcher32 = 3
	filterLZF        = 32000
	// firstPluginFilter is the least number of a filter that is not part of the HDF5 library.
	firstPluginFilter = 256
)

// filter undoes one stage of a pipeline. limit bounds the size of its result.
type filter func(data []byte, limit int) ([]byte, error)

// filters returns a dataset's pipeline, in the order in which it was applied.
func (d dataset) filters() []filter {
	if !d.has(messageFilters) {
		return nil
	}
	c := d.get(messageFilters)
	version, count := c.int(1), c.int(1)
	if version == 1 {
		c.skip(6)
	}
	filters := make([]filter, count)
	for i := range filters {
		id, nameSize := c.int(2), 0
		if version == 1 || id >= firstPluginFilter {
			nameSize = c.int(2)
		}
		c.skip(2) // flags
		parameterSize := 4 * c.int(2)
		if version == 1 {
			parameterSize += padding(parameterSize)
		}
		c.skip(nameSize + parameterSize)
		filters[i] = d.filter(id)
	}
	return filters
}

func (d dataset) filter(id int) filter {
	switch id {
	case filterDeflate:
		return inflate
	case filterShuffle:
		return func(data []byte, _ int) ([]byte, error) { return unshuffle(data, d.element.size), nil }
	case filterFletcher32:
		return checkFletcher32
	case filterLZF:
		return expandLZF
	}
	name, known := map[int]string{
		4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle", 32015: "Zstandard",
	}[id]
	if !known {
		name = fmt.Sprint("number ", id)
	}
	d.file.refuse("the filter "+name, repack("-f NONE"))
	return nil
}

func (f *file) decodeChunk(c chunk, filters []filter, size int) []byte {
	data := make([]byte, c.size)
	if n, err := f.reader.ReadAt(data, int64(c.address)); n < len(data) {
		f.fail("reading the HDF5 file: %w", err)
		return nil
	}
	for i, undo := range slices.Backward(filters) {
		if c.skipped>>i&1 != 0 {
			continue
		}
		var err error
		if data, err = undo(data, size+checksumSize); err != nil {
			f.damaged("chunk: " + err.Error())
			return nil
		}
	}
	if len(data) != size {
		f.damaged("size of a chunk")
	}
	return data
}

func inflate(data []byte, limit int) ([]byte, error) {
	reader, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	out.Grow(limit + bytes.MinRead)
	_, err = out.ReadFrom(io.LimitReader(reader, int64(limit)+1))
	return out.Bytes(), err
}

// unshuffle reunites elements whose first bytes were stored first, then their second, and so on.
func unshuffle(data []byte, elementSize int) []byte {
	out, count := bytes.Clone(data), len(data)/elementSize
	for place := range elementSize {
		for i, b := range data[place*count : (place+1)*count] {
			out[i*elementSize+place] = b
		}
	}
	return out
}

func checkFletcher32(data []byte, _ int) ([]byte, error) {
	const modulus = 0xffff
	if len(data) < checksumSize {
		return nil, io.ErrUnexpectedEOF
	}
	data, stored := data[:len(data)-checksumSize], binary.LittleEndian.Uint32(data[len(data)-checksumSize:])
	var sum, sumOfSums uint32
	for i := 0; i < len(data); i += 2 {
		word := uint32(data[i]) << 8
		if i+1 < len(data) {
			word |= uint32(data[i+1])
		}
		sum = (sum + word) % modulus
		sumOfSums = (sumOfSums + sum) % modulus
	}
	if sum != (stored&modulus)%modulus || sumOfSums != (stored>>16)%modulus {
		return nil, errors.New("its checksum does not match")
	}
	return data, nil
}

// expandLZF undoes h5py's own compression: runs of literal bytes, and copies of earlier output.
func expandLZF(data []byte, limit int) ([]byte, error) {
	const longCopy = 7
	out := make([]byte, 0, limit)
	for len(data) > 0 && len(out) <= limit {
		length, low := int(data[0]>>5), int(data[0]&31)
		if data = data[1:]; length == 0 && low < len(data) {
			out, data = append(out, data[:low+1]...), data[low+1:]
			continue
		}
		if length == longCopy && len(data) > 0 {
			length, data = length+int(data[0]), data[1:]
		}
		if length == 0 || len(data) == 0 || low<<8|int(data[0]) >= len(out) {
			return nil, errors.New("invalid LZF data")
		}
		from := len(out) - 1 - (low<<8 | int(data[0]))
		for i := range length + 2 {
			out = append(out, out[from+i])
		}
		data = data[1:]
	}
	return out, nil
}
