package main

import (
	"bytes"
	"fmt"
	"strings"
)

const (
	floatBytes = 8
	// A panel is simd.Lanes floats.
	panelVectors, panelBytes = 4, 64
)

var listing bytes.Buffer

func emit(format string, operands ...any) { fmt.Fprintf(&listing, "\t"+format+"\n", operands...) }

func label(name string) { fmt.Fprintf(&listing, "\n%s:\n", name) }

// register is a general register. Those up to R17 are free on every system.
type register int

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }

// function is the kernel being written. Each of its arguments takes eight bytes.
type function struct {
	offsets map[string]int
	free    register
}

func begin(name, arguments string) *function {
	f := &function{offsets: map[string]int{}}
	for i, argument := range strings.Fields(arguments) {
		f.offsets[argument] = 8 * i
	}
	fmt.Fprintf(&listing, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", name, 8*len(f.offsets))
	return f
}

func (f *function) slot(argument string) string {
	return fmt.Sprintf("%s+%d(FP)", argument, f.offsets[argument])
}

func (f *function) register() register { return f.registers(1)[0] }

func (f *function) registers(n int) (taken []register) {
	for range n {
		if f.free > 17 {
			panic("out of registers")
		}
		taken = append(taken, f.free)
		f.free++
	}
	return taken
}

func (f *function) load(argument string) register {
	r := f.register()
	emit("MOVD %s, %v", f.slot(argument), r)
	return r
}

// loadStride turns a number of floats into bytes.
func (f *function) loadStride(argument string) register {
	r := f.load(argument)
	emit("LSL $3, %v", r)
	return r
}

// repeat runs the body count times, which may be none, and leaves count at 0.
func repeat(name string, count register, body func()) {
	emit("CBZ %v, %s_done", count, name)
	label(name)
	body()
	emit("SUB $1, %v", count)
	emit("CBNZ %v, %s", count, name)
	label(name + "_done")
}

// choose writes a case for each value from 1 to most. A case ends by returning.
func choose(name string, value register, most int, body func(name string, value int)) {
	for n := 1; n < most; n++ {
		emit("CMP $%d, %v", n, value)
		emit("BEQ %s%d", name, n)
	}
	for n := most; n > 0; n-- {
		own := fmt.Sprint(name, n)
		if n < most {
			label(own)
		}
		body(own, n)
		emit("RET")
	}
}

// pointAt sets pointers to columns that are a stride apart.
func pointAt(pointers []register, first, stride register) {
	emit("MOVD %v, %v", first, pointers[0])
	for j := 1; j < len(pointers); j++ {
		emit("ADD %v, %v, %v", stride, pointers[j-1], pointers[j])
	}
}
