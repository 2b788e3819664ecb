package hdf5

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/bits"
)

const (
	signature = "\x89HDF\r\n\x1a\n"
	// firstUserBlock is the least size of a user block. Larger ones are powers of two.
	firstUserBlock = 512
	// undefined is the address of what was never written.
	undefined = math.MaxUint64
)

func findSuperblock(r io.ReaderAt, size int64) (int64, bool) {
	mark := make([]byte, len(signature))
	for offset := int64(0); offset < size; offset = max(firstUserBlock, 2*offset) {
		if n, _ := r.ReadAt(mark, offset); string(mark[:n]) == signature {
			return offset, true
		}
	}
	return 0, false
}

// file is an open file. Addresses count from its superblock.
type file struct {
	reader                 io.ReaderAt
	size                   uint64
	offsetSize, lengthSize int
	root                   uint64
	// metadataLeft and dataLeft are the bytes that may still be read and decoded.
	metadataLeft, dataLeft uint64
	err                    error
}

func open(r io.ReaderAt, size int64) *file {
	const (
		longestSuperblock = 128
		// Hard links and shared heaps make a sound file read some of its metadata many times.
		metadataReads, metadataSlack = 64, 1 << 20
	)
	base, found := findSuperblock(r, size)
	f := &file{reader: io.NewSectionReader(r, base, size-base), size: uint64(size - base)}
	f.metadataLeft, f.dataLeft = metadataReads*f.size+metadataSlack, maxExpansion*f.size
	if !found {
		f.fail("this is not an HDF5 file")
	}
	f.readSuperblock(f.readUpTo(0, longestSuperblock), uint64(size))
	return f
}

func (f *file) readSuperblock(c *cursor, actualSize uint64) {
	c.skip(len(signature))
	version := c.int(1)
	if version > 3 {
		f.refuse(fmt.Sprintf("superblock version %d", version), "save it with an older version of the library")
	}
	if version < 2 {
		c.skip(4) // versions of other structures
	}
	f.offsetSize, f.lengthSize = c.int(1), c.int(1)
	if f.offsetSize < 2 || f.offsetSize > 8 || f.lengthSize < 2 || f.lengthSize > 8 {
		f.damaged("superblock")
	}
	if version < 2 {
		c.skip(9 + 4*version) // B-tree widths and flags
	} else {
		c.skip(1)
	}
	c.skip(2 * f.offsetSize) // base address, and free space or extension
	if end := c.address(); f.err == nil && end > actualSize {
		f.fail("the file is cut short: it has %d of its %d bytes; was it copied in part, or its writer killed?", actualSize, end)
	}
	if version < 2 {
		c.skip(f.offsetSize + f.lengthSize) // driver information, and the root's name
	}
	f.root = c.address()
}

// fail keeps the first fault.
func (f *file) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

func (f *file) damaged(structure string) {
	f.fail("the HDF5 file is damaged (bad %s); copy it again from its source", structure)
}

// refuse names a sound feature that this package lacks.
func (f *file) refuse(feature, remedy string) {
	f.fail("%w", refusal(feature, remedy))
}

func repack(options string) string { return "convert it with: h5repack " + options + " OLD.h5 NEW.h5" }

// spend takes n from a budget.
func (f *file) spend(budget *uint64, n uint64) bool {
	if n > *budget {
		f.fail("the HDF5 file is damaged: it claims far more content than its %d bytes can hold", f.size)
	}
	*budget -= min(n, *budget)
	return f.err == nil
}

func (f *file) holds(address, n uint64) bool {
	if address > f.size || n > f.size-address {
		f.damaged("address")
	}
	return f.err == nil
}

// read returns n bytes of metadata.
func (f *file) read(address, n uint64) *cursor {
	if !f.holds(address, n) || !f.spend(&f.metadataLeft, n) {
		return f.over(nil)
	}
	data := make([]byte, n)
	if got, err := f.reader.ReadAt(data, int64(address)); got < len(data) {
		f.fail("reading the HDF5 file: %w", err)
	}
	return f.over(data)
}

// readUpTo reads a structure whose exact size is not yet known.
func (f *file) readUpTo(address, n uint64) *cursor {
	return f.read(address, min(n, f.size-min(address, f.size)))
}

func (f *file) over(data []byte) *cursor { return &cursor{f, data} }

// cursor decodes little-endian fields one after another.
type cursor struct {
	file *file
	rest []byte
}

func (c *cursor) bytes(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.file.damaged("length")
	}
	if c.file.err != nil {
		c.rest = nil
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) skip(n int) { c.bytes(n) }

func (c *cursor) uint(size int) uint64 {
	var value uint64
	for i, b := range c.bytes(size) {
		value |= uint64(b) << (8 * i)
	}
	return value
}

// int reads a field of at most four bytes, or a length that the cursor is about to check.
func (c *cursor) int(size int) int { return int(c.uint(size)) }

func (c *cursor) length() uint64 { return c.uint(c.file.lengthSize) }

func (c *cursor) address() uint64 {
	value := c.uint(c.file.offsetSize)
	if bits.OnesCount64(value) == 8*c.file.offsetSize {
		return undefined
	}
	return value
}

// text reads up to and including a null byte.
func (c *cursor) text() string {
	text := string(c.bytes(bytes.IndexByte(c.rest, 0)))
	c.skip(1)
	return text
}

func (c *cursor) expect(mark, structure string) {
	if string(c.bytes(len(mark))) != mark {
		c.file.damaged(structure)
	}
}

// padding returns the bytes that bring n to a multiple of eight.
func padding(n int) int { return -n & 7 }

// bytesFor returns the width of a field that can hold n.
func bytesFor(n uint64) int { return max(1, (bits.Len64(n)+7)/8) }

// product multiplies, and saturates rather than overflow.
func product(factors ...uint64) uint64 {
	result := uint64(1)
	for _, factor := range factors {
		high, low := bits.Mul64(result, factor)
		if result = low; high != 0 {
			result = math.MaxUint64
		}
	}
	return result
}
