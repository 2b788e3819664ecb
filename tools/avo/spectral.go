package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func multiply() {
	function("multiplyAVX2", "(dst, a, b *float64, n int)")
	dst, a, b, n := load("dst"), load("a"), load("b"), load("n")
	sweep("vectors", n, panelRows, []reg.Register{dst, a, b}, func() {
		for v := range 2 {
			VMOVUPD(at(a, v*avx2.bytes), ymm(v))
			VMULPD(at(b, v*avx2.bytes), ymm(v), ymm(v))
			VMOVUPD(ymm(v), at(dst, v*avx2.bytes))
		}
	})
	leave()
}

func differential() {
	function("differentialAVX2", "(dst, parent, base, plus, minus *float64, weight float64, dice *uint16, limit, n int)")
	dst, parent, base, plus, minus := load("dst"), load("parent"), load("base"), load("plus"), load("minus")
	dice, n := load("dice"), load("n")
	weight, limit, magnitude, mutant, scratch := ymm(0), ymm(1), ymm(2), ymm(3), ymm(4)
	VBROADCASTSD(slot("weight"), weight)
	VPBROADCASTQ(slot("limit"), limit)
	VPCMPEQQ(magnitude, magnitude, magnitude)
	VPSRLQ(U8(1), magnitude, magnitude)
	sweep("vectors", n, panelRows, []reg.Register{dst, parent, base, plus, minus}, func() {
		for v := range 2 {
			offset := v * avx2.bytes
			VMOVUPD(at(plus, offset), mutant)
			VSUBPD(at(minus, offset), mutant, mutant)
			VFMADD213PD(at(base, offset), weight, mutant)
			VANDPD(magnitude, mutant, mutant)
			// A die less the limit is negative where the gene crosses over, and the blend reads signs.
			VPMOVZXWQ(at(dice, offset/4), scratch)
			VPSUBQ(limit, scratch, scratch)
			VMOVUPD(at(parent, offset), ymm(5))
			VBLENDVPD(scratch, mutant, ymm(5), mutant)
			VMOVUPD(mutant, at(dst, offset))
		}
		ADDQ(U8(2*panelRows), dice)
	})
	leave()
}

// exp reads the constants in the order of simd.expConstants.
func (s isa) exp() {
	function("exp"+s.name, "(values, constants *float64, n int)")
	const firstCoefficient, coefficients = 6, 13
	values, constants, n := load("values"), load("constants"), load("n")
	low, high, log2e, rounder, ln2, ln2Rest := s.vec(0), s.vec(1), s.vec(2), s.vec(3), s.vec(4), s.vec(5)
	for i := range firstCoefficient {
		VBROADCASTSD(at(constants, i*floatBytes), s.vec(i))
	}
	sweep("vectors", n, panelRows, []reg.Register{values}, func() {
		for v := range panelRows / s.lanes() {
			x, rounded, sum, scratch := s.vec(6+4*v), s.vec(7+4*v), s.vec(8+4*v), s.vec(9+4*v)
			VMAXPD(at(values, v*s.bytes), low, x)
			VMINPD(high, x, x)
			VMOVAPD(rounder, rounded)
			VFMADD231PD(log2e, x, rounded)
			VSUBPD(rounder, rounded, scratch)
			VFMADD231PD(ln2, scratch, x)
			VFMADD231PD(ln2Rest, scratch, x)
			VBROADCASTSD(at(constants, firstCoefficient*floatBytes), sum)
			for i := 1; i < coefficients; i++ {
				VBROADCASTSD(at(constants, (firstCoefficient+i)*floatBytes), scratch)
				VFMADD213PD(scratch, x, sum)
			}
			VPSLLQ(U8(52), rounded, rounded)
			VPADDQ(rounded, sum, sum)
			VMOVUPD(sum, at(values, v*s.bytes))
		}
	})
	leave()
}
