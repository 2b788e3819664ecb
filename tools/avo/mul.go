package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// mul multiplies every panel by one tile of 1 to mulColumns columns, whose sums stay in registers.
// A panel's columns lie aStride apart. From its end, a moves on by aSkip and widths by widthSkip.
func (s isa) mul() {
	function("mul"+s.name, "(dst *float64, dstStride int, a *float64, aStride, aSkip int, "+
		"widths *int, widthSkip, panels int, b *float64, bStride, cols, add int)")
	dst, dstStride := load("dst"), loadBytes("dstStride")
	a, widths, bStride := load("a"), load("widths"), loadStride("bStride")
	aStride, aSkip, widthSkip := loadBytes("aStride"), loadBytes("aSkip"), loadBytes("widthSkip")
	vectors := panelRows * floatBytes / s.bytes

	specialise("cols", slot("cols"), 1, s.mulColumns, func(label string, cols int) {
		eachSum := func(do func(sum int, place Mem)) {
			column := copyOf(dst)
			for j := range cols {
				if j > 0 {
					ADDQ(dstStride, column)
				}
				for v := range vectors {
					do(j*vectors+v, at(column, v*s.bytes))
				}
			}
		}
		repeat(label+"_panel", slot("panels"), func() {
			for sum := range cols * vectors {
				zero(sum)
			}
			CMPQ(slot("add"), U8(0))
			JE(LabelRef(label + "_multiply"))
			eachSum(func(sum int, place Mem) { VMOVUPD(place, s.vec(sum)) })

			Label(label + "_multiply")
			width := copyOf(at(widths, 0))
			TESTQ(width, width)
			JZ(LabelRef(label + "_store"))
			b := bStride.columns(slot("b"), cols)
			repeat(label+"_step", width, func() {
				for v := range vectors {
					VMOVUPD(at(a, v*s.bytes), s.vec(12+v))
				}
				for j := range cols {
					VBROADCASTSD(b.at(j), s.vec(14))
					for v := range vectors {
						VFMADD231PD(s.vec(14), s.vec(12+v), s.vec(j*vectors+v))
					}
				}
				ADDQ(aStride, a)
				b.advance(floatBytes)
			})

			Label(label + "_store")
			eachSum(func(sum int, place Mem) { VMOVUPD(s.vec(sum), place) })
			ADDQ(U8(panelRows*floatBytes), dst)
			ADDQ(aSkip, a)
			ADDQ(widthSkip, widths)
		})
	})
	leave()
}

// peak does nothing but 12 independent multiply-adds a round. Benchmarks measure against it.
func (s isa) peak() {
	function("peak"+s.name, "(rounds int)")
	for sum := range 13 {
		zero(sum)
	}
	repeat("round", load("rounds"), func() {
		for sum := range 12 {
			VFMADD231PD(s.vec(12), s.vec(12), s.vec(sum))
		}
	})
	leave()
}
