package main

import (
	"fmt"
	"strings"
)

// vector is a register of two floats.
type vector int

func (v vector) String() string { return fmt.Sprintf("V%d.D2", int(v)) }

func (v vector) bytes() string { return fmt.Sprintf("V%d.B16", int(v)) }

// low names the first float alone.
func (v vector) low() string { return fmt.Sprintf("F%d", int(v)) }

// span names this register and those after it, for loads and stores.
func (v vector) span(n int) string {
	names := make([]string, n)
	for i := range names {
		names[i] = (v + vector(i)).String()
	}
	return "[" + strings.Join(names, ", ") + "]"
}

func (v vector) panel() string { return v.span(panelVectors) }

func zero(first vector, n int) {
	for v := first; v < first+vector(n); v++ {
		emit("VMOVI $0, %s", v.bytes())
	}
}

// loadNext and storeNext move a panel, and advance the pointer past it.
func loadNext(from register, to vector) { emit("VLD1.P %d(%v), %s", panelBytes, from, to.panel()) }

func storeNext(from vector, to register) { emit("VST1.P %s, %d(%v)", from.panel(), panelBytes, to) }

// addProduct adds a × b to sum, with one rounding.
func addProduct(sum, a, b vector) { emit("VFMLA %v, %v, %v", b, a, sum) }

// encoded is an instruction that Go's assembler lacks. Its form is Arm's, with the result first.
type encoded struct {
	bits uint32
	form string
}

var (
	fadd  = encoded{0x4e60d400, "fadd vD.2d, vN.2d, vM.2d"}
	fsub  = encoded{0x4ee0d400, "fsub vD.2d, vN.2d, vM.2d"}
	fmul  = encoded{0x6e60dc00, "fmul vD.2d, vN.2d, vM.2d"}
	fmax  = encoded{0x4e60f400, "fmax vD.2d, vN.2d, vM.2d"}
	fmin  = encoded{0x4ee0f400, "fmin vD.2d, vN.2d, vM.2d"}
	fabs  = encoded{0x4ee0f800, "fabs vD.2d, vN.2d"}
	cmgt  = encoded{0x4ee03400, "cmgt vD.2d, vN.2d, vM.2d"}
	pairs = encoded{0x6e60d400, "faddp vD.2d, vN.2d, vM.2d"}
	pair  = encoded{0x7e70d800, "faddp dD, vN.2d"}
	// These add and subtract a vector times the low float of another.
	addScaled      = encoded{0x4fc01000, "fmla vD.2d, vN.2d, vM.d[0]"}
	subtractScaled = encoded{0x4fc05000, "fmls vD.2d, vN.2d, vM.d[0]"}
)

func (e encoded) emit(operands ...vector) {
	for i, v := range operands {
		e.bits |= uint32(v) << []int{0, 5, 16}[i]
		e.form = strings.Replace(e.form, "DNM"[i:i+1], fmt.Sprint(int(v)), 1)
	}
	emit("WORD $%#x // %s", e.bits, e.form)
}

// addFour leaves (a₀ + a₁) + (b₀ + b₁) in the low float of a.
func addFour(a, b vector) {
	pairs.emit(a, a, b)
	pair.emit(a, a)
}
