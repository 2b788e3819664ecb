package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const side = 4 // of a square

// transposePanel turns a panel's rows, two squares at a time, into columns.
func transposePanel() {
	function("transposeAVX2", "(dst, src *float64, stride, squares int)")
	stride := loadStride("stride")
	to, from := stride.columns(slot("dst"), panelRows), load("src")
	repeat("square", load("squares"), func() {
		rows := stride.columns(from, side)
		transpose(rows, to)
		rows.advance(side * floatBytes)
		transpose(rows, columns{stride, to.pointers[1:]})
		to.advance(side * floatBytes)
		LEAQ(Mem{Base: from, Index: stride.once, Scale: side}, from)
	})
	leave()
}

func transpose(from, to columns) {
	for half := range 2 {
		for i := range 2 {
			VMOVUPD(from.at(i).Offset(16*half), xmm(i))
			VINSERTF128(U8(1), from.at(i+2).Offset(16*half), ymm(i), ymm(i))
		}
		VUNPCKLPD(ymm(1), ymm(0), ymm(2))
		VUNPCKHPD(ymm(1), ymm(0), ymm(3))
		VMOVUPD(ymm(2), to.at(2*half))
		VMOVUPD(ymm(3), to.at(2*half+1))
	}
}
