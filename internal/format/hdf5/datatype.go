package hdf5

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evofit/evofit/internal/format/raw"
)

// The classes of datatypes that this package tells apart.
const (
	classInteger  = 0
	classFloat    = 1
	classString   = 3
	classCompound = 6
	classVariable = 9
	classArray    = 10
	classComplex  = 11
)

// datatype describes the elements of a dataset or an attribute.
type datatype struct {
	class, size int
	// parts holds a real number, or the real and imaginary parts of a complex one.
	parts []number
	// unreadable names a type that may well hold correlators, but is not understood.
	unreadable     string
	variableString bool
}

// number is an IEEE 754 number or an integer within an element.
type number struct {
	raw.Binary
	offset int
}

type typeHeader struct{ class, version, flags, size int }

func parseTypeHeader(c *cursor) typeHeader {
	first := c.int(1)
	return typeHeader{class: first & 15, version: first >> 4, flags: c.int(3), size: c.int(4)}
}

func parseDatatype(c *cursor) datatype {
	h := parseTypeHeader(c)
	t := datatype{class: h.class, size: h.size}
	switch h.class {
	case classInteger:
		const bigEndian, signed = 1, 1 << 3
		if n := (raw.Binary{Kind: map[bool]byte{true: 'i', false: 'u'}[h.flags&signed != 0], Size: h.size, BigEndian: h.flags&bigEndian != 0}); n.Known() {
			t.parts = []number{{Binary: n}}
		}
	case classFloat:
		t.addFloat(c, h, 0)
	case classCompound:
		t.addMembers(c, h)
	case classComplex:
		t.addNativeComplex(c, h)
	case classArray:
		t.unreadable = "elements that are arrays"
	case classVariable:
		t.variableString = h.flags&15 == 1
		if parseTypeHeader(c).class == classFloat {
			t.unreadable = "rows of variable length"
		}
	}
	return t
}

func (t *datatype) addFloat(c *cursor, h typeHeader, offset int) {
	const bigEndian, vaxOrder = 1, 1 << 6
	// Bit offset, precision, the place and size of exponent and mantissa, and the exponent's bias.
	ieee := map[int]string{
		2: "\x00\x00\x10\x00\x0a\x05\x00\x0a\x0f\x00\x00\x00",
		4: "\x00\x00\x20\x00\x17\x08\x00\x17\x7f\x00\x00\x00",
		8: "\x00\x00\x40\x00\x34\x0b\x00\x34\xff\x03\x00\x00",
	}
	if string(c.bytes(12)) != ieee[h.size] || h.flags&vaxOrder != 0 {
		t.unreadable = fmt.Sprintf("%d-bit numbers that are not float16, float32 or float64", 8*h.size)
		return
	}
	if offset+h.size > t.size {
		c.file.damaged("datatype")
	}
	t.parts = append(t.parts, number{raw.Binary{Kind: 'f', Size: h.size, BigEndian: h.flags&bigEndian != 0}, offset})
}

func (t *datatype) addNativeComplex(c *cursor, h typeHeader) {
	const homogeneousAndRectangular = 1
	part := parseTypeHeader(c)
	if h.flags != homogeneousAndRectangular || part.class != classFloat {
		t.unreadable = "complex numbers in polar form"
		return
	}
	again := *c
	t.addFloat(c, part, 0)
	t.addFloat(&again, part, part.size)
}

// addMembers reads a compound of a real and an imaginary part. Any other is a record of metadata.
func (t *datatype) addMembers(c *cursor, h typeHeader) {
	if members := h.flags & 0xffff; members != 2 {
		return
	}
	var names [2]string
	for i := range names {
		name, offset, scalar := parseMemberPrefix(c, h)
		member := parseTypeHeader(c)
		if member.class != classFloat || !scalar {
			t.parts = nil
			return
		}
		names[i] = strings.ToLower(name)
		t.addFloat(c, member, offset)
	}
	isReal := func(name string) bool { return name == "r" || name == "re" || name == "real" }
	isImaginary := func(name string) bool { return name == "i" || name == "im" || strings.HasPrefix(name, "imag") }
	switch {
	case isReal(names[1]) && isImaginary(names[0]):
		slices.Reverse(t.parts)
	case !isReal(names[0]) || !isImaginary(names[1]):
		t.unreadable = fmt.Sprintf("records of %q and %q, not of re and im", names[0], names[1])
	}
}

func parseMemberPrefix(c *cursor, compound typeHeader) (name string, offset int, scalar bool) {
	name = c.text()
	if compound.version >= 3 {
		return name, c.int(bytesFor(uint64(compound.size))), true
	}
	c.skip(padding(len(name) + 1))
	offset, scalar = c.int(4), true
	if compound.version == 1 {
		scalar = c.int(1) == 0
		c.skip(27) // the axes of a member that is an array
	}
	return name, offset, scalar
}

// parseDataspace returns the length of each axis. It is empty for a scalar.
func parseDataspace(c *cursor) []uint64 {
	shape, _ := parseExtents(c)
	return shape
}

// parseExtents also returns the lengths to which the axes may grow.
func parseExtents(c *cursor) (shape, limits []uint64) {
	const hasLimits, null = 1, 2
	version, rank, flags, kind := c.int(1), c.int(1), c.int(1), c.int(1)
	if version == 1 {
		c.skip(4)
	} else if kind == null {
		return []uint64{0}, nil
	}
	if rank > maxRank {
		c.file.damaged("dataspace")
	}
	lengths := func() []uint64 {
		values := make([]uint64, rank)
		for i := range values {
			values[i] = c.length()
		}
		return values
	}
	if shape = lengths(); flags&hasLimits != 0 {
		return shape, lengths()
	}
	return shape, shape
}
