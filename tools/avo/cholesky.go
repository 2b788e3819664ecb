package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cholesky works on the transpose, in the scratch above the diagonal: there a column of L is a
// run of adjacent values, and a combination of the runs above it.
func cholesky() {
	function("choleskyAVX2", "(a *float64, stride, n, pivots int, floor float64) int")
	a, stride := load("a"), loadBytes("stride")
	mirror("raise", a, stride, true)
	clearPadding(a, stride)
	VMOVQ(copyOf(U64(math.Float64bits(1))), xmm(15))
	zero(14)

	j, row := copyOf(U32(0)), copyOf(a)
	diagonal := Mem{Base: row, Index: j, Scale: floatBytes}
	// rest gives the vectors that cover base's elements j to n-1.
	rest := func(base reg.Register) (start, vectors reg.Register) {
		start, vectors = copyOf(j), load("n")
		ANDQ(I8(-4), start)
		SUBQ(start, vectors)
		ADDQ(U8(3), vectors)
		SHRQ(U8(2), vectors)
		LEAQ(Mem{Base: base, Index: start, Scale: floatBytes}, start)
		return start, vectors
	}

	Label("column")
	VMOVSD(diagonal, xmm(13))
	VMULSD(slot("floor"), xmm(13), xmm(13))
	known := load("pivots")
	CMPQ(j, known)
	CMOVQLT(j, known)
	TESTQ(known, known)
	JZ(LabelRef("pivot"))
	above, _ := rest(a)
	dst, vectors := rest(row)
	weights := GP64()
	LEAQ(Mem{Base: a, Index: j, Scale: floatBytes}, weights)
	combination{
		dst: dst, a: above, stride: stride, vectors: vectors,
		weights: weights, weightStride: stride, count: known, multiplyAdd: VFNMADD231PD,
	}.emit(avx2, 1)

	Label("pivot")
	CMPQ(j, slot("pivots"))
	JGE(LabelRef("next"))
	VMOVSD(diagonal, xmm(0))
	for _, bound := range []int{13, 14} {
		VUCOMISD(xmm(bound), xmm(0))
		JLS(LabelRef("return")) // also taken for NaN
	}
	VSQRTSD(xmm(0), xmm(0), xmm(0))
	VDIVSD(xmm(0), xmm(15), xmm(0))
	VBROADCASTSD(xmm(0), ymm(0))
	dst, vectors = rest(row)
	repeat("scale", vectors, func() {
		VMULPD(at(dst, 0), ymm(0), ymm(1))
		VMOVUPD(ymm(1), at(dst, 0))
		ADDQ(U8(avx2.bytes), dst)
	})

	Label("next")
	ADDQ(stride, row)
	INCQ(j)
	CMPQ(j, slot("n"))
	JL(LabelRef("column"))
	mirror("lower", a, stride, false)
	MOVQ(I32(-1), j)

	Label("return")
	Store(j, ReturnIndex(0))
	leave()
}

// mirror copies the lower triangle to the upper one, or back.
func mirror(label string, a, stride reg.Register, upwards bool) {
	diagonal, length := copyOf(a), load("n")
	JMP(LabelRef(label + "_test"))
	Label(label)
	lower, upper, value := copyOf(diagonal), copyOf(diagonal), GP64()
	from, to := upper, lower
	if upwards {
		from, to = lower, upper
	}
	repeat(label+"_entry", copyOf(length), func() {
		ADDQ(stride, lower)
		ADDQ(U8(floatBytes), upper)
		MOVQ(at(from, 0), value)
		MOVQ(value, at(to, 0))
	})
	LEAQ(Mem{Base: diagonal, Index: stride, Scale: 1, Disp: floatBytes}, diagonal)
	Label(label + "_test")
	DECQ(length)
	JNZ(LabelRef(label))
}

// clearPadding zeroes the lanes past the last column, where stale subnormals would be slow.
func clearPadding(a, stride reg.Register) {
	column := load("n")
	Label("pad")
	TESTQ(U32(3), column)
	JZ(LabelRef("padded"))
	entry := GP64()
	LEAQ(Mem{Base: a, Index: column, Scale: floatBytes}, entry)
	repeat("pad_row", load("n"), func() {
		MOVQ(U32(0), at(entry, 0))
		ADDQ(stride, entry)
	})
	INCQ(column)
	JMP(LabelRef("pad"))
	Label("padded")
}
