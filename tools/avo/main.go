// Avo writes the assembly of package simd. Run it with "make generate-kernels".
//
// Each kernel is written once, for any vector width, and adds its terms in the order of the Go
// loop that it replaces. Narrow instructions use only vector registers 0 to 15, so they never
// need AVX-512VL.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	floatBytes = 8
	panelRows  = 8 // simd.Lanes
)

// isa is an instruction set, with the tile sizes that fill its registers.
type isa struct {
	name        string
	bytes       int // in a vector
	mulColumns  int
	crossHeight int
}

var (
	avx2   = isa{name: "AVX2", bytes: 32, mulColumns: 6, crossHeight: 3}
	avx512 = isa{name: "AVX512", bytes: 64, mulColumns: 12, crossHeight: 6}
)

func main() {
	ConstraintExpr("!purego")
	for _, s := range []isa{avx2, avx512} {
		s.mul()
		s.cross()
		s.combine()
		s.cholesky()
		s.exp()
		s.peak()
	}
	// These wait on latency, not on arithmetic, so wider vectors would gain nothing.
	dot()
	axpy()
	transposePanel()
	multiply()
	differential()
	Generate()
}

func vectorRegister(index, bytes int) reg.Register {
	width := map[int]reg.Spec{16: reg.S128, 32: reg.S256, 64: reg.S512}[bytes]
	return reg.Vector.Lookup(reg.Index(index), width)
}

func xmm(index int) reg.Register         { return vectorRegister(index, 16) }
func ymm(index int) reg.Register         { return vectorRegister(index, 32) }
func (s isa) vec(index int) reg.Register { return vectorRegister(index, s.bytes) }

// lanes is the number of values in a vector.
func (s isa) lanes() int { return s.bytes / floatBytes }

// zero clears a vector register at every width.
func zero(index int) { VXORPD(xmm(index), xmm(index), xmm(index)) }

func function(name, signature string) {
	TEXT(name, NOSPLIT, "func"+signature)
	Pragma("noescape")
}

func leave() {
	VZEROUPPER()
	RET()
}

func load(param string) reg.Register { return Load(Param(param), GP64()) }

// slot is a parameter's place on the stack, for values that the registers have no room for.
func slot(param string) Mem {
	basic, err := Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// loadBytes loads a number of floats as a number of bytes.
func loadBytes(param string) reg.Register {
	r := load(param)
	SHLQ(U8(3), r)
	return r
}

func copyOf(from Op) reg.Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }

// repeat runs body count times, counting down to 0. The count must be positive.
func repeat(label string, count Op, body func()) {
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

// specialise emits body for each size from step to most, and runs the one for min(size, most).
func specialise(label string, size Op, step, most int, body func(label string, size int)) {
	for n := most; n >= step; n -= step {
		name := fmt.Sprintf("%s%d", label, n)
		if n > step {
			CMPQ(size, U8(n))
			JL(LabelRef(name + "_skip"))
		}
		body(name, n)
		if n > step {
			JMP(LabelRef(label + "_done"))
			Label(name + "_skip")
		}
	}
	Label(label + "_done")
}

// stride holds a distance in bytes and its triple, which let one pointer reach four columns.
type stride struct{ once, thrice reg.Register }

func loadStride(param string) stride {
	s := stride{loadBytes(param), GP64()}
	LEAQ(Mem{Base: s.once, Index: s.once, Scale: 2}, s.thrice)
	return s
}

// columns walks down adjacent columns of a matrix.
type columns struct {
	stride   stride
	pointers []reg.Register
}

func (s stride) columns(first Op, count int) columns {
	c := columns{s, []reg.Register{copyOf(first)}}
	for i := 1; 4*i < count; i++ {
		c.pointers = append(c.pointers, GP64())
		LEAQ(Mem{Base: c.pointers[i-1], Index: s.once, Scale: 4}, c.pointers[i])
	}
	return c
}

func (c columns) at(column int) Mem {
	base := c.pointers[column/4]
	switch column % 4 {
	case 0:
		return Mem{Base: base}
	case 3:
		return Mem{Base: base, Index: c.stride.thrice, Scale: 1}
	}
	return Mem{Base: base, Index: c.stride.once, Scale: uint8(column % 4)}
}

func (c columns) advance(bytes int) {
	for _, pointer := range c.pointers {
		ADDQ(U32(bytes), pointer)
	}
}
