package hdf5

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
)

// dataset is an array of floating-point numbers.
type dataset struct {
	object
	element       datatype
	shape, limits []uint64
}

// block is a stored box of a dataset's elements, in row-major order. It may reach past the edges.
type block struct {
	origin, shape []uint64
	open          func() io.Reader
}

// blocks returns blocks that cover the dataset exactly once. It checks that the file can hold
// them, and decodes none.
func (d dataset) blocks() []block {
	const compact, contiguous, chunked, virtual = 0, 1, 2, 3
	f, c := d.file, d.get(messageLayout)
	size := product(product(d.shape...), uint64(d.element.size))
	whole := block{origin: make([]uint64, len(d.shape)), shape: d.shape}
	version, class := c.int(1), c.int(1)
	switch {
	case version < 3 || version > 5:
		f.refuse(fmt.Sprintf("version %d of the data layout", version), repack("-l CONTI"))
	case d.has(messageExternalFiles):
		f.refuse("values stored in external files", repack("-l CONTI"))
	case class == virtual:
		f.refuse("virtual datasets", repack("-l CONTI"))
	case class == chunked:
		return d.chunkBlocks(c, version)
	case class == compact:
		data := c.bytes(c.int(2))
		if uint64(len(data)) != size {
			f.damaged("data layout")
		}
		whole.open = func() io.Reader { return bytes.NewReader(data) }
	case class == contiguous:
		whole.open = f.openRange(c.address(), c.length(), size, size/max(1, product(d.shape[:len(d.shape)-1]...)))
	default:
		f.damaged("data layout")
	}
	return []block{whole}
}

func (f *file) openRange(address, size, wantedSize, rowSize uint64) func() io.Reader {
	const bufferSize = 1 << 16
	if address == undefined {
		f.fail("its values were never written; was the program that wrote the file killed?")
	}
	if size != wantedSize {
		f.damaged("data layout")
	}
	if !f.holds(address, size) || !f.spend(&f.dataLeft, size) {
		return nil
	}
	return func() io.Reader {
		section := io.NewSectionReader(f.reader, int64(address), int64(size))
		if size == rowSize {
			return section
		}
		return bufio.NewReaderSize(section, int(min(size, bufferSize)))
	}
}

func (d dataset) chunkBlocks(layout *cursor, version int) []block {
	f, filters := d.file, d.filters()
	index := d.readChunkIndex(layout, version)
	if f.err != nil {
		return nil
	}
	chunks := index.covering(d.shape)
	blocks := make([]block, len(chunks))
	for i, c := range chunks {
		if !f.holds(c.address, c.size) || !f.spend(&f.dataLeft, max(c.size, index.chunkBytes)) {
			return nil
		}
		if len(filters) == 0 && c.size != index.chunkBytes {
			f.damaged("chunk")
		}
		blocks[i] = block{origin: c.origin, shape: index.chunkShape, open: func() io.Reader {
			return bytes.NewReader(f.decodeChunk(c, filters, int(index.chunkBytes)))
		}}
	}
	return blocks
}

// eachRow calls visit with every run of elements along the last axis that lies inside the dataset,
// and the coordinates of its first.
func (d dataset) eachRow(b block, visit func(at []uint64, elements []byte)) {
	last, size := len(d.shape)-1, uint64(d.element.size)
	reader := b.open()
	if d.file.err != nil {
		return
	}
	row, inside := make([]byte, b.shape[last]*size), min(b.shape[last], d.shape[last]-b.origin[last])*size
	at := slices.Clone(b.origin)
	for range product(b.shape[:last]...) {
		if _, err := io.ReadFull(reader, row); err != nil {
			d.file.fail("reading the HDF5 file: %w", err)
			return
		}
		if within(at, d.shape) {
			visit(at, row[:inside])
		}
		for axis := last - 1; axis >= 0; axis-- {
			if at[axis]++; at[axis] < b.origin[axis]+b.shape[axis] {
				break
			}
			at[axis] = b.origin[axis]
		}
	}
}

func within(at, shape []uint64) bool {
	for axis, coordinate := range at {
		if coordinate >= shape[axis] {
			return false
		}
	}
	return true
}
