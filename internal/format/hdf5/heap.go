package hdf5

import "math/bits"

// fractalHeap holds the links or attributes of an object that has many. Its address space is a
// table of blocks, whose size doubles with each row after the second.
type fractalHeap struct {
	file                     *file
	width, firstSize         uint64
	largestDirect            uint64
	offsetWidth, sizeWidth   int
	root                     uint64
	rootIsDirect, isFiltered bool
}

func (f *file) readFractalHeap(address uint64) fractalHeap {
	c := f.read(address, uint64(22+12*f.lengthSize+3*f.offsetSize))
	c.expect("FRHP\x00", "heap")
	c.skip(2) // length of an ID
	h := fractalHeap{file: f, isFiltered: c.int(2) > 0}
	c.skip(1) // flags
	largestObject := c.uint(4)
	c.skip(10*f.lengthSize + 2*f.offsetSize) // statistics, and what only writers need
	h.width, h.firstSize, h.largestDirect = c.uint(2), c.length(), c.length()
	h.offsetWidth = (c.int(2) + 7) / 8
	c.skip(2) // starting number of rows
	h.root, h.rootIsDirect = c.address(), c.int(2) == 0
	h.sizeWidth = min(bytesFor(h.largestDirect-1), bytesFor(largestObject))
	if h.width == 0 || h.firstSize == 0 || h.offsetWidth > 8 {
		f.damaged("heap")
	}
	if h.isFiltered {
		f.refuse("compressed groups", "copy the datasets into a new file with h5py")
	}
	return h
}

// get returns the object with a heap ID, unless it is too large to be kept in the table.
func (h fractalHeap) get(id *cursor) (*cursor, bool) {
	const managed = 0
	f := h.file
	if id.int(1) != managed {
		return nil, false
	}
	offset, size := id.uint(h.offsetWidth), id.uint(h.sizeWidth)
	block, direct := h.root, h.rootIsDirect
	for depth := 0; !direct && f.err == nil; depth++ {
		if depth > maxDepth {
			f.damaged("heap")
		}
		block, offset, direct = h.descend(block, offset)
	}
	return f.read(block+offset, size), true
}

// descend finds the child of an indirect block that holds an offset, and the offset within it.
func (h fractalHeap) descend(block, offset uint64) (child, within uint64, direct bool) {
	f, firstRow := h.file, product(h.width, h.firstSize)
	row, size := bits.Len64(offset/firstRow), h.firstSize
	if row > 0 {
		size <<= row - 1
		offset -= firstRow << (row - 1)
	}
	entry := uint64(row)*h.width + offset/size
	prefix := uint64(5 + f.offsetSize + h.offsetWidth)
	child = f.read(block+prefix+entry*uint64(f.offsetSize), uint64(f.offsetSize)).address()
	if child == undefined {
		f.damaged("heap")
	}
	return child, offset % size, size <= h.largestDirect
}

// globalObject returns the bytes of a variable-length value.
func (f *file) globalObject(reference *cursor) []byte {
	length, address, index := reference.int(4), reference.address(), reference.int(4)
	if length == 0 {
		return nil
	}
	entrySize := uint64(8 + f.lengthSize + padding(f.lengthSize))
	c := f.read(address, entrySize)
	c.expect("GCOL\x01", "heap")
	c.skip(3)
	end := address + c.length()
	for address += entrySize; address < end && f.err == nil; {
		c = f.read(address, entrySize)
		found := c.int(2) == index
		c.skip(6) // reference count
		size := c.length()
		if found {
			return f.read(address+entrySize, size).bytes(length)
		}
		address += entrySize + size + uint64(padding(int(size)))
	}
	f.damaged("heap")
	return nil
}
