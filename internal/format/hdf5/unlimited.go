package hdf5

import (
	"math/bits"
	"slices"
)

// This file reads the chunk indices of HDF5 1.10 for datasets that may grow without limit: an
// extensible array for one such axis, and a B-tree for several.

func (x *chunkIndex) readRecords(header uint64) {
	f, coordinates := x.file, 8*len(x.chunkShape)
	f.walkRecords(header, func(record *cursor) {
		c := chunk{address: record.address(), size: x.chunkBytes}
		if rest := len(record.rest) - coordinates; rest != 0 {
			c.size, c.skipped = record.uint(rest-4), record.uint(4)
		}
		for _, length := range x.chunkShape {
			c.origin = append(c.origin, product(record.uint(8), length))
		}
		x.chunks = append(x.chunks, c)
	})
}

// extensibleArray lists chunks with the unlimited axis slowest. Its first entries lie in an index
// block. The others lie in data blocks, grouped in super blocks: the nth has 2^⌊n/2⌋ data blocks
// of 2^⌈n/2⌉ times the least size. The index block points to the first data blocks itself.
type extensibleArray struct {
	*chunkIndex
	entrySize, pageSize uint64
	// prefix is the size of what precedes the content of a super block or a data block.
	prefix uint64
	// next is the number of the entry to be read, and count that of those in use.
	next, count uint64
	locate      func(entry uint64) []uint64
}

func (x *chunkIndex) readExtensibleArray(header uint64, d dataset) {
	f := x.file
	c := f.read(header, uint64(12+6*f.lengthSize+f.offsetSize))
	c.expect("EAHD\x00", "chunk index")
	c.skip(1) // whether there are filters
	a := extensibleArray{chunkIndex: x, entrySize: c.uint(1), locate: x.unlimitedFirst(d)}
	countBits, inIndex, leastEntries, leastPointers := c.int(1), c.uint(1), c.uint(1), c.uint(1)
	a.pageSize, a.prefix = 1<<min(c.int(1), 32), uint64(6+f.offsetSize+(countBits+7)/8)
	c.skip(4 * f.lengthSize) // statistics
	a.count = c.length()
	c.skip(f.lengthSize)
	index := c.address()
	if a.entrySize < uint64(f.offsetSize) || leastEntries == 0 || leastPointers == 0 || countBits > 64 || a.count > f.size || a.locate == nil {
		f.damaged("chunk index")
	}
	if f.err != nil || index == undefined {
		return
	}
	index += uint64(6 + f.offsetSize)
	a.readEntries(index, inIndex)
	pointers := index + inIndex*a.entrySize
	pointer := func() uint64 {
		pointers += uint64(f.offsetSize)
		return f.read(pointers-uint64(f.offsetSize), uint64(f.offsetSize)).address()
	}
	for n := 0; a.next < a.count && f.err == nil; n++ {
		blocks, entries := uint64(1)<<(n/2), leastEntries<<((n+1)/2)
		if n >= 2*(bits.Len64(leastPointers)-1) {
			a.readSuperBlock(pointer(), blocks, entries)
			continue
		}
		for range blocks {
			a.readDataBlock(pointer(), entries, func(uint64) bool { return true })
		}
	}
}

// unlimitedFirst returns the origin of each entry's chunk, or nil if no axis is unlimited.
func (x *chunkIndex) unlimitedFirst(d dataset) func(entry uint64) []uint64 {
	axis := slices.IndexFunc(d.limits, func(limit uint64) bool { return bits.OnesCount64(limit) == 8*x.file.lengthSize })
	if axis < 0 {
		return nil
	}
	others := slices.Delete(x.grid(d.limits), axis, axis+1)
	step := product(others...)
	if step == 0 {
		return nil
	}
	return func(entry uint64) []uint64 {
		origin := slices.Insert(coordinates(entry%step, others), axis, entry/step)
		for i := range origin {
			origin[i] *= x.chunkShape[i]
		}
		return origin
	}
}

func (a *extensibleArray) readSuperBlock(address, blocks, entries uint64) {
	if address == undefined {
		a.next += blocks * entries
		return
	}
	f, pages := a.file, uint64(0)
	if entries > a.pageSize {
		pages = entries / a.pageSize
	}
	maskSize := blocks * ((pages + 7) / 8)
	c := f.read(address, a.prefix+maskSize+blocks*uint64(f.offsetSize))
	c.expect("EASB", "chunk index")
	c.skip(int(a.prefix) - 4)
	written := c.bytes(int(maskSize))
	for block := uint64(0); block < blocks && a.next < a.count && f.err == nil; block++ {
		a.readDataBlock(c.address(), entries, func(page uint64) bool {
			bit := block*pages + page
			return written[bit/8]&(0x80>>(bit%8)) != 0
		})
	}
}

func (a *extensibleArray) readDataBlock(address, entries uint64, written func(page uint64) bool) {
	end := a.next + entries
	switch {
	case address == undefined:
	case entries <= a.pageSize:
		a.readEntries(address+a.prefix, entries)
	default:
		address += a.prefix + checksumSize
		for page := uint64(0); page < entries/a.pageSize && a.next < a.count && a.file.err == nil; page++ {
			if written(page) {
				a.readEntries(address+page*(a.pageSize*a.entrySize+checksumSize), a.pageSize)
			} else {
				a.next += a.pageSize
			}
		}
	}
	a.next = end
}

func (a *extensibleArray) readEntries(address, count uint64) {
	used := min(count, a.count-min(a.next, a.count))
	a.chunkIndex.readEntries(a.file.read(address, used*a.entrySize), int(a.entrySize), a.next, a.locate)
	a.next += count
}
