package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	crossWidth = 4  // columns of b in a tile
	quadBytes  = 32 // a dot product has four partial sums, so an AVX-512 vector holds two products
)

// cross fills dst with dot products, in strips of a's columns. The first strip has the given height
// and the others crossHeight. Each strip meets widen more columns of b than the last, which gives a
// rectangle for 0 and a triangle for crossHeight.
func (s isa) cross() {
	function("cross"+s.name,
		"(dst *float64, dstStride int, a *float64, aStride, aCols int, b *float64, bStride, bCols, quads, height, widen int)")
	dstStride, aStride, bStride := loadBytes("dstStride"), loadStride("aStride"), loadStride("bStride")

	Label("strip")
	dst, b, bLeft := load("dst"), load("b"), load("bCols")
	specialise("height", slot("height"), 1, s.crossHeight, func(label string, height int) {
		Label(label + "_tile")
		specialise(label+"_width", bLeft, 1, crossWidth, func(label string, width int) {
			s.crossTile(label, aStride.columns(slot("a"), height), bStride.columns(b, width), height, width)
			row := copyOf(dst)
			for i := range height {
				s.storeSums(row, i, width)
				ADDQ(dstStride, row)
			}
		})
		ADDQ(U8(crossWidth*floatBytes), dst)
		LEAQ(Mem{Base: b, Index: bStride.once, Scale: crossWidth}, b)
		SUBQ(U8(crossWidth), bLeft)
		JG(LabelRef(label + "_tile"))
	})

	for _, step := range []struct {
		pointer string
		stride  reg.Register
	}{{"dst", dstStride}, {"a", aStride.once}} {
		bytes := load("height")
		IMULQ(step.stride, bytes)
		ADDQ(bytes, slot(step.pointer))
	}
	ADDQ(load("widen"), slot("bCols"))
	done := load("height")
	MOVQ(U32(s.crossHeight), slot("height"))
	SUBQ(done, slot("aCols"))
	JG(LabelRef("strip"))
	leave()
}

// crossSum is the register of the partial sums of a's column i and b's column j.
func (s isa) crossSum(i, j int) int { return (i*crossWidth + j) * quadBytes / s.bytes }

func (s isa) crossTile(label string, a, b columns, height, width int) {
	perVector := s.bytes / quadBytes
	for i := range height {
		for j := 0; j < width; j += perVector {
			zero(s.crossSum(i, j))
		}
	}
	firstA := s.crossSum(s.crossHeight, 0)
	if perVector == 2 {
		firstA = 16
	}
	repeat(label+"_step", load("quads"), func() {
		for i := range height {
			if perVector == 1 {
				VMOVUPD(a.at(i), s.vec(firstA+i))
			} else {
				VBROADCASTF64X4(a.at(i), s.vec(firstA+i))
			}
		}
		for j := 0; j < width; j += perVector {
			VMOVUPD(b.at(j), ymm(15))
			if perVector == 2 && j+1 < width {
				VINSERTF64X4(U8(1), b.at(j+1), s.vec(15), s.vec(15))
			}
			for i := range height {
				VFMADD231PD(s.vec(15), s.vec(firstA+i), s.vec(s.crossSum(i, j)))
			}
		}
		a.advance(quadBytes)
		b.advance(quadBytes)
	})
}

// storeSums finishes row i of a tile, two dot products at a time, each as (s0+s1) + (s2+s3).
func (s isa) storeSums(row reg.Register, i, width int) {
	for j := 0; j < width; j += 2 {
		pair := j+1 < width
		first, second := s.crossSum(i, j), s.crossSum(i, min(j+1, width-1))
		if pair && first == second {
			second = 13
			VEXTRACTF64X4(U8(1), s.vec(first), ymm(second))
		}
		addPartialSums(first, second)
		if pair {
			VMOVUPD(xmm(14), at(row, j*floatBytes))
		} else {
			VMOVSD(xmm(14), at(row, j*floatBytes))
		}
	}
}

// addPartialSums leaves the totals of two registers' first four lanes in X14.
func addPartialSums(first, second int) {
	VUNPCKLPD(ymm(second), ymm(first), ymm(14))
	VUNPCKHPD(ymm(second), ymm(first), ymm(15))
	VADDPD(ymm(15), ymm(14), ymm(14))
	VEXTRACTF128(U8(1), ymm(14), xmm(15))
	VADDPD(xmm(15), xmm(14), xmm(14))
}
