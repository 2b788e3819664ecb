package main

import (
	"math"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// group is the number of columns that share one pass over the finished ones.
const group = 4

// factorisation works on the transpose, in the scratch above the diagonal. There column j of L is a
// row, and a combination of the rows above it.
type factorisation struct {
	isa
	a, j, row reg.Register
	stride    stride
	// least holds the floors of a group's pivots, and applied the rows already taken from the group.
	least, applied Mem
}

const zeroRegister, oneRegister = 14, 15

func (s isa) cholesky() {
	function("cholesky"+s.name, "(a *float64, stride, n, pivots int, floor float64) int")
	f := factorisation{isa: s, a: load("a"), stride: loadStride("stride"), least: AllocLocal(group * floatBytes), applied: AllocLocal(8)}
	f.mirror("raise", true)
	f.clearPadding()
	f.j, f.row = copyOf(U32(0)), copyOf(f.a)

	Label("group")
	f.noteFloors()
	f.updateGroup()
	VMOVQ(copyOf(U64(math.Float64bits(1))), xmm(oneRegister))
	zero(zeroRegister)
	Label("column")
	f.updateRow()
	f.scaleRow("return")
	ADDQ(f.stride.once, f.row)
	INCQ(f.j)
	CMPQ(f.j, slot("n"))
	JGE(LabelRef("factorised"))
	TESTQ(U32(group-1), f.j)
	JNZ(LabelRef("column"))
	JMP(LabelRef("group"))

	Label("factorised")
	f.mirror("lower", false)
	MOVQ(I32(-1), f.j)
	Label("return")
	Store(f.j, ReturnIndex(0))
	leave()
}

func element(base, index reg.Register) Mem { return Mem{Base: base, Index: index, Scale: floatBytes} }

func addressOf(m Mem) reg.Register {
	r := GP64()
	LEAQ(m, r)
	return r
}

// rest gives the vectors that cover base's elements j to n-1.
func (f factorisation) rest(base reg.Register) (start, vectors reg.Register) {
	start, vectors = copyOf(f.j), load("n")
	ANDQ(I8(-f.lanes()), start)
	SUBQ(start, vectors)
	ADDQ(U8(f.lanes()-1), vectors)
	SHRQ(U8(bits.TrailingZeros(uint(f.lanes()))), vectors)
	LEAQ(element(base, start), start)
	return start, vectors
}

// finished counts the rows that row j depends on.
func (f factorisation) finished() reg.Register {
	count := load("pivots")
	CMPQ(f.j, count)
	CMOVQLT(f.j, count)
	return count
}

func (f factorisation) noteFloors() {
	diagonal, left := addressOf(element(f.row, f.j)), load("n")
	SUBQ(f.j, left)
	for i := range group {
		VMOVSD(at(diagonal, i*floatBytes), xmm(0))
		VMULSD(slot("floor"), xmm(0), xmm(0))
		VMOVSD(xmm(0), f.least.Offset(i*floatBytes))
		ADDQ(f.stride.once, diagonal)
		DECQ(left)
		JZ(LabelRef("noted"))
	}
	Label("noted")
}

// updateGroup subtracts all finished rows from a whole group, in tiles that fill the registers.
func (f factorisation) updateGroup() {
	const tile = 3
	MOVQ(U32(0), f.applied)
	TESTQ(f.j, f.j)
	JZ(LabelRef("updated"))
	CMPQ(addressOf(at(f.j, group)), slot("n"))
	JG(LabelRef("updated"))
	MOVQ(f.finished(), f.applied)
	above, _ := f.rest(f.a)
	start, left := f.rest(f.row)
	rows := f.stride.columns(start, group)

	Label("tile")
	specialise("tile", left, 1, tile, func(label string, vectors int) {
		eachSum := func(do func(sum reg.Register, place Mem)) {
			for n := range group * vectors {
				do(f.vec(n), rows.at(n/vectors).Offset(n%vectors*f.bytes))
			}
		}
		eachSum(func(sum reg.Register, place Mem) { VMOVUPD(place, sum) })
		values, weights := copyOf(above), addressOf(element(f.a, f.j))
		repeat(label+"_step", copyOf(f.applied), func() {
			for v := range vectors {
				VMOVUPD(at(values, v*f.bytes), f.vec(12+v))
			}
			for i := range group {
				VBROADCASTSD(at(weights, i*floatBytes), f.vec(15))
				for v := range vectors {
					VFNMADD231PD(f.vec(12+v), f.vec(15), f.vec(i*vectors+v))
				}
			}
			ADDQ(f.stride.once, values)
			ADDQ(f.stride.once, weights)
		})
		eachSum(func(sum reg.Register, place Mem) { VMOVUPD(sum, place) })
	})
	rows.advance(tile * f.bytes)
	ADDQ(U32(tile*f.bytes), above)
	SUBQ(U8(tile), left)
	JG(LabelRef("tile"))
	Label("updated")
}

// updateRow subtracts from row j the finished rows that updateGroup did not.
func (f factorisation) updateRow() {
	count := f.finished()
	SUBQ(f.applied, count)
	JZ(LabelRef("row_updated"))
	first := copyOf(f.applied)
	IMULQ(f.stride.once, first)
	ADDQ(f.a, first)
	above, _ := f.rest(first)
	dst, vectors := f.rest(f.row)
	combination{
		dst: dst, a: above, stride: f.stride.once, vectors: vectors,
		weights: addressOf(element(first, f.j)), weightStride: f.stride.once, count: count, multiplyAdd: VFNMADD231PD,
	}.emit(f.isa, 1)
	Label("row_updated")
}

// scaleRow divides row j by the root of its pivot, or jumps to failure.
func (f factorisation) scaleRow(failure string) {
	CMPQ(f.j, slot("pivots"))
	JGE(LabelRef("scaled"))
	place := copyOf(f.j)
	ANDQ(U8(group-1), place)
	VMOVSD(element(f.row, f.j), xmm(0))
	for _, bound := range []Op{f.least.Idx(place, floatBytes), xmm(zeroRegister)} {
		VUCOMISD(bound, xmm(0))
		JLS(LabelRef(failure)) // also taken for NaN
	}
	VSQRTSD(xmm(0), xmm(0), xmm(0))
	VDIVSD(xmm(0), xmm(oneRegister), xmm(0))
	VBROADCASTSD(xmm(0), f.vec(0))
	dst, vectors := f.rest(f.row)
	repeat("scale", vectors, func() {
		VMULPD(at(dst, 0), f.vec(0), f.vec(1))
		VMOVUPD(f.vec(1), at(dst, 0))
		ADDQ(U8(f.bytes), dst)
	})
	Label("scaled")
}

// mirror copies the lower triangle to the upper one, or back: in 4×4 squares left of a whole
// group's diagonal, and singly elsewhere.
func (f factorisation) mirror(label string, upwards bool) {
	i, row := copyOf(U32(0)), copyOf(f.a)
	direction := func(lower, upper reg.Register) (from, to reg.Register) {
		if upwards {
			return lower, upper
		}
		return upper, lower
	}
	Label(label)
	lower, upper, left := copyOf(row), addressOf(element(f.a, i)), copyOf(i)
	from, to := direction(lower, upper)
	end := copyOf(i)
	ORQ(U8(group-1), end)
	CMPQ(end, slot("n"))
	JGE(LabelRef(label + "_singly"))
	TESTQ(U32(group-1), i)
	JNZ(LabelRef(label + "_corner"))
	SHRQ(U8(2), left)
	JZ(LabelRef(label + "_next"))
	repeat(label+"_square", left, func() {
		transpose(columns{f.stride, []reg.Register{from}}, columns{f.stride, []reg.Register{to}})
		ADDQ(U8(group*floatBytes), lower)
		LEAQ(Mem{Base: upper, Index: f.stride.once, Scale: group}, upper)
	})
	JMP(LabelRef(label + "_next"))

	Label(label + "_corner")
	ANDQ(U8(group-1), left)
	SUBQ(U8(group-1), end)
	LEAQ(element(lower, end), lower)
	IMULQ(f.stride.once, end)
	ADDQ(end, upper)
	Label(label + "_singly")
	TESTQ(left, left)
	JZ(LabelRef(label + "_next"))
	repeat(label+"_entry", left, func() {
		MOVQ(copyOf(at(from, 0)), at(to, 0))
		ADDQ(U8(floatBytes), lower)
		ADDQ(f.stride.once, upper)
	})

	Label(label + "_next")
	ADDQ(f.stride.once, row)
	INCQ(i)
	CMPQ(i, slot("n"))
	JL(LabelRef(label))
}

// clearPadding zeroes the lanes past the last column, where stale subnormals would be slow.
func (f factorisation) clearPadding() {
	column := load("n")
	Label("pad")
	TESTQ(U32(f.lanes()-1), column)
	JZ(LabelRef("padded"))
	entry := addressOf(element(f.a, column))
	repeat("pad_row", load("n"), func() {
		MOVQ(U32(0), at(entry, 0))
		ADDQ(f.stride.once, entry)
	})
	INCQ(column)
	JMP(LabelRef("pad"))
	Label("padded")
}
