package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// combination is dst ± Σ weight × column, over count > 0 columns and a positive number of vectors.
// Emitting it uses up dst, a and vectors.
type combination struct {
	dst, a, stride, vectors reg.Register
	weights, weightStride   Op
	count                   Op
	multiplyAdd             func(...Op)
}

func (c combination) emit(s isa, vectorStep int) {
	const block = 8 // enough independent sums to hide the latency of a multiply-add
	Label("block")
	specialise("vectors", c.vectors, vectorStep, block, func(label string, vectors int) {
		for v := range vectors {
			VMOVUPD(at(c.dst, v*s.bytes), s.vec(v))
		}
		column, weight := copyOf(c.a), copyOf(c.weights)
		repeat(label+"_step", copyOf(c.count), func() {
			VBROADCASTSD(at(weight, 0), s.vec(block))
			for v := range vectors {
				c.multiplyAdd(at(column, v*s.bytes), s.vec(block), s.vec(v))
			}
			ADDQ(c.stride, column)
			ADDQ(c.weightStride, weight)
		})
		for v := range vectors {
			VMOVUPD(s.vec(v), at(c.dst, v*s.bytes))
		}
	})
	ADDQ(U32(block*s.bytes), c.dst)
	ADDQ(U32(block*s.bytes), c.a)
	SUBQ(U8(block), c.vectors)
	JG(LabelRef("block"))
}

func (s isa) combine() {
	function("combine"+s.name, "(dst *float64, vectors int, a *float64, stride int, weights *float64, count int)")
	combination{
		dst: load("dst"), a: load("a"), stride: loadBytes("stride"), vectors: load("vectors"),
		weights: load("weights"), weightStride: U8(floatBytes), count: load("count"), multiplyAdd: VFMADD231PD,
	}.emit(s, panelRows*floatBytes/s.bytes)
	leave()
}

// sweep runs body on each whole group of the n elements left, and moves the pointers along.
func sweep(label string, n reg.Register, group int, pointers []reg.Register, body func()) {
	JMP(LabelRef(label + "_test"))
	Label(label)
	body()
	for _, pointer := range pointers {
		ADDQ(U32(group*floatBytes), pointer)
	}
	SUBQ(U8(group), n)
	Label(label + "_test")
	CMPQ(n, U8(group))
	JGE(LabelRef(label))
}

func dot() {
	function("dotAVX2", "(a, b *float64, n int) float64")
	a, b, n := load("a"), load("b"), load("n")
	zero(0)
	zero(1)
	sweep("vectors", n, panelRows, []reg.Register{a, b}, func() {
		for v := range 2 {
			VMOVUPD(at(a, v*avx2.bytes), ymm(2))
			VFMADD231PD(at(b, v*avx2.bytes), ymm(2), ymm(v))
		}
	})
	VADDPD(ymm(1), ymm(0), ymm(0))
	addPartialSums(0, 0)
	sweep("tail", n, 1, []reg.Register{a, b}, func() {
		VMOVSD(at(a, 0), xmm(2))
		VFMADD231SD(at(b, 0), xmm(2), xmm(14))
	})
	VZEROUPPER()
	Store(xmm(14), ReturnIndex(0))
	RET()
}

func axpy() {
	function("axpyAVX2", "(dst *float64, s float64, x *float64, n int)")
	dst, x, n := load("dst"), load("x"), load("n")
	VBROADCASTSD(slot("s"), ymm(0))
	for _, vectors := range []int{3, 1} {
		sweep(fmt.Sprint("vectors", vectors), n, 4*vectors, []reg.Register{dst, x}, func() {
			for v := range vectors {
				VMOVUPD(at(dst, v*avx2.bytes), ymm(1))
				VFMADD231PD(at(x, v*avx2.bytes), ymm(0), ymm(1))
				VMOVUPD(ymm(1), at(dst, v*avx2.bytes))
			}
		})
	}
	sweep("tail", n, 1, []reg.Register{dst, x}, func() {
		VMOVSD(at(dst, 0), xmm(1))
		VFMADD231SD(at(x, 0), xmm(0), xmm(1))
		VMOVSD(xmm(1), at(dst, 0))
	})
	leave()
}
