package main

import (
	"fmt"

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

// exp reads the constants in the order of simd.expConstants. Each value is a long chain of dependent
// steps, so several vectors take them together.
func (s isa) exp() {
	function("exp"+s.name, "(values, constants *float64, n int)")
	const (
		low, high, log2e, rounder, ln2, ln2Rest, firstCoefficient = 0, 1, 2, 3, 4, 5, 6
		coefficients, together                                    = 13, 4
	)
	values, constants, n := load("values"), load("constants"), load("n")
	constant := s.vec(3 * together)
	for _, vectors := range []int{together, panelRows / s.lanes()} {
		sweep(fmt.Sprint("vectors", vectors), n, vectors*s.lanes(), []reg.Register{values}, func() {
			with := func(index int, step func(place Mem, x, rounded, sum reg.Register)) {
				VBROADCASTSD(at(constants, index*floatBytes), constant)
				for v := range vectors {
					step(at(values, v*s.bytes), s.vec(3*v), s.vec(3*v+1), s.vec(3*v+2))
				}
			}
			with(low, func(place Mem, x, _, _ reg.Register) { VMAXPD(place, constant, x) })
			with(high, func(_ Mem, x, _, _ reg.Register) { VMINPD(constant, x, x) })
			with(rounder, func(_ Mem, _, rounded, _ reg.Register) { VMOVAPD(constant, rounded) })
			with(log2e, func(_ Mem, x, rounded, _ reg.Register) { VFMADD231PD(constant, x, rounded) })
			with(rounder, func(_ Mem, _, rounded, power reg.Register) { VSUBPD(constant, rounded, power) })
			for _, part := range []int{ln2, ln2Rest} {
				with(part, func(_ Mem, x, _, power reg.Register) { VFMADD231PD(constant, power, x) })
			}
			with(firstCoefficient, func(_ Mem, _, _, sum reg.Register) { VMOVAPD(constant, sum) })
			for i := 1; i < coefficients; i++ {
				with(firstCoefficient+i, func(_ Mem, x, _, sum reg.Register) { VFMADD213PD(constant, x, sum) })
			}
			for v := range vectors {
				rounded, sum := s.vec(3*v+1), s.vec(3*v+2)
				VPSLLQ(U8(52), rounded, rounded)
				VPADDQ(rounded, sum, sum)
				VMOVUPD(sum, at(values, v*s.bytes))
			}
		})
	}
	leave()
}
