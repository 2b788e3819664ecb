package hdf5

import "slices"

// chunk is a separately stored and filtered box of a dataset.
type chunk struct {
	origin        []uint64
	address, size uint64
	// skipped has a bit set for each filter that was not applied.
	skipped uint64
}

// chunkIndex lists the chunks of a dataset.
type chunkIndex struct {
	file       *file
	chunkShape []uint64
	chunkBytes uint64
	chunks     []chunk
}

func (d dataset) readChunkIndex(c *cursor, version int) chunkIndex {
	x := chunkIndex{file: d.file}
	if version == 3 {
		axes, tree := c.int(1), c.address()
		if x.readShape(c, d, axes, 4) && tree != undefined {
			x.readTree(tree)
		}
		return x
	}
	flags, axes, width := c.int(1), c.int(1), c.int(1)
	if x.readShape(c, d, axes, width) {
		x.readModernIndex(c, d, flags)
	}
	return x
}

// readShape reads a chunk's axes, the last of which is the size of an element.
func (x *chunkIndex) readShape(c *cursor, d dataset, axes, width int) bool {
	shape := make([]uint64, axes)
	for i := range shape {
		shape[i] = c.uint(width)
	}
	x.chunkBytes = product(shape...)
	switch {
	case axes != len(d.shape)+1 || shape[axes-1] != uint64(d.element.size) || x.chunkBytes == 0:
		x.file.damaged("data layout")
	case x.chunkBytes > maxChunkBytes:
		x.file.refuse("chunks of over 1 GiB", repack("-l CONTI"))
	default:
		x.chunkShape = shape[:axes-1]
	}
	return x.file.err == nil
}

func (x *chunkIndex) readTree(address uint64) {
	x.file.walkTree(address, 8+8*(len(x.chunkShape)+1), 0, func(key *cursor, child uint64) {
		c := chunk{address: child, size: key.uint(4), skipped: key.uint(4)}
		for range x.chunkShape {
			c.origin = append(c.origin, key.uint(8))
		}
		x.chunks = append(x.chunks, c)
	})
}

func (x *chunkIndex) readModernIndex(c *cursor, d dataset, flags int) {
	const (
		unfilteredEdges, filteredSingle                     = 1, 2
		single, implicit, fixedArray, extensibleArray, tree = 1, 2, 3, 4, 5
	)
	f := x.file
	if flags&unfilteredEdges != 0 {
		f.refuse("unfiltered edge chunks", repack("-l CONTI"))
	}
	switch c.int(1) {
	case single:
		only := chunk{origin: make([]uint64, len(d.shape)), size: x.chunkBytes}
		if flags&filteredSingle != 0 {
			only.size, only.skipped = c.length(), c.uint(4)
		}
		only.address = c.address()
		x.chunks = []chunk{only}
	case implicit:
		grid, first := x.grid(d.limits), c.address()
		if count := product(grid...); f.holds(first, product(count, x.chunkBytes)) {
			for i := range count {
				x.chunks = append(x.chunks, chunk{origin: x.origin(i, grid), address: first + i*x.chunkBytes, size: x.chunkBytes})
			}
		}
	case fixedArray:
		c.skip(1) // size of a page
		if header := c.address(); header != undefined {
			x.readFixedArray(header, x.grid(d.limits))
		}
	case extensibleArray:
		c.skip(5) // what the array's header repeats
		if header := c.address(); header != undefined {
			x.readExtensibleArray(header, d)
		}
	case tree:
		c.skip(6) // likewise
		if header := c.address(); header != undefined {
			x.readRecords(header)
		}
	default:
		f.damaged("data layout")
	}
}

func (x *chunkIndex) readFixedArray(header uint64, grid []uint64) {
	f := x.file
	c := f.read(header, uint64(8+f.lengthSize+f.offsetSize))
	c.expect("FAHD", "chunk index")
	c.skip(2) // version, and whether there are filters
	entrySize, pageSize := c.uint(1), uint64(1)<<min(c.int(1), 32)
	count, address := c.length(), c.address()
	if count != product(grid...) || count > f.size {
		f.damaged("chunk index")
	}
	if f.err != nil || address == undefined {
		return
	}
	address += uint64(6 + f.offsetSize)
	pages, written := (count+pageSize-1)/pageSize, []byte{0x80}
	if pages > 1 {
		written = f.read(address, (pages+7)/8).rest
		address += uint64(len(written) + checksumSize)
	}
	for page := uint64(0); page < pages && f.err == nil; page++ {
		first := page * pageSize
		size := min(pageSize, count-first) * entrySize
		if written[page/8]&(0x80>>(page%8)) != 0 {
			x.readEntries(f.read(address, size), int(entrySize), first, func(i uint64) []uint64 { return x.origin(i, grid) })
		}
		address += size + checksumSize
	}
}

func (x *chunkIndex) readEntries(c *cursor, entrySize int, first uint64, origin func(entry uint64) []uint64) {
	for i := first; len(c.rest) > 0; i++ {
		entry := chunk{origin: origin(i), address: c.address(), size: x.chunkBytes}
		if rest := entrySize - x.file.offsetSize; rest != 0 {
			entry.size, entry.skipped = c.uint(rest-4), c.uint(4)
		}
		x.chunks = append(x.chunks, entry)
	}
}

// grid returns the number of chunks along each axis of an array.
func (x *chunkIndex) grid(shape []uint64) []uint64 {
	grid := make([]uint64, len(shape))
	for axis, length := range shape {
		grid[axis] = length/x.chunkShape[axis] + min(1, length%x.chunkShape[axis])
	}
	return grid
}

// origin returns the coordinates at which the nth chunk of a grid starts.
func (x *chunkIndex) origin(n uint64, grid []uint64) []uint64 {
	origin := coordinates(n, grid)
	for axis := range origin {
		origin[axis] *= x.chunkShape[axis]
	}
	return origin
}

// coordinates locates the nth element of an array in row-major order.
func coordinates(n uint64, shape []uint64) []uint64 {
	at := make([]uint64, len(shape))
	for axis, length := range slices.Backward(shape) {
		at[axis], n = n%length, n/length
	}
	return at
}

// covering returns the chunks of an array in order. HDF5 would fill a missing one with zeros, which
// must not pass for measurements.
func (x *chunkIndex) covering(shape []uint64) []chunk {
	chunks := slices.DeleteFunc(x.chunks, func(c chunk) bool { return c.address == undefined || !within(c.origin, shape) })
	slices.SortFunc(chunks, func(a, b chunk) int { return slices.Compare(a.origin, b.origin) })
	grid := x.grid(shape)
	if wanted := product(grid...); uint64(len(chunks)) < wanted {
		x.file.fail("only %d of its %d chunks were written; was the program that wrote the file killed?", len(chunks), wanted)
		return nil
	}
	for i, c := range chunks {
		if uint64(i) >= product(grid...) || !slices.Equal(c.origin, x.origin(uint64(i), grid)) {
			x.file.damaged("chunk index")
			return nil
		}
	}
	return chunks
}
