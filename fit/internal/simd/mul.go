package simd

import "math"

// Packed is a fixed left operand, stored as panels of [Lanes] rows. Each panel ends at its last
// column that is not all zero, which halves the work for a triangular matrix.
type Packed struct {
	cols   int
	widths []int     // columns kept in each panel
	values []float64 // panel after panel, column after column
}

// Pack stores the rows × cols matrix whose entries at returns. Rows are padded with zeros.
func Pack(rows, cols int, at func(row, col int) float64) *Packed {
	a := &Packed{cols: cols, values: make([]float64, 0, Pad(rows)*cols)}
	panel := make([]float64, cols*Lanes)
	for first := 0; first < rows; first += Lanes {
		clear(panel)
		width := 0
		for lane := range min(Lanes, rows-first) {
			for col := range cols {
				if value := at(first+lane, col); value != 0 {
					panel[col*Lanes+lane] = value
					width = max(width, col+1)
				}
			}
		}
		a.widths = append(a.widths, width)
		a.values = append(a.values, panel[:width*Lanes]...)
	}
	return a
}

// Unpack writes the first rows of the first columns to dst, each column padded with zeros.
func (a *Packed) Unpack(dst []float64, rows, cols int) {
	stride, values := Pad(rows), a.values
	clear(dst[:cols*stride])
	for panel, width := range a.widths[:stride/Lanes] {
		for col := range min(width, cols) {
			copy(dst[col*stride:][panel*Lanes:rows], values[col*Lanes:][:Lanes])
		}
		values = values[width*Lanes:]
	}
}

// Mul sets dst[:rows, :cols] to A[:rows, :]·B. Each column of B is as long as A is wide.
func (a *Packed) Mul(dst []float64, dstStride, rows int, b []float64, bStride, cols int) {
	a.mulFast(dst, dstStride, rows, b, bStride, cols, false)
}

// MulAdd adds to dst the product that [Packed.Mul] would store.
func (a *Packed) MulAdd(dst []float64, dstStride, rows int, b []float64, bStride, cols int) {
	a.mulFast(dst, dstStride, rows, b, bStride, cols, true)
}

func (a *Packed) mulGo(dst []float64, dstStride, rows int, b []float64, bStride, cols int, add bool) {
	values := a.values
	for panel, width := range a.widths[:rows/Lanes] {
		for j := range cols {
			out := (*[Lanes]float64)(dst[j*dstStride+panel*Lanes:])
			if !add {
				clear(out[:])
			}
			combinePanel(out, values, Lanes, b[j*bStride:][:width])
		}
		values = values[width*Lanes:]
	}
}

// MulAdd adds A·B to dst, for an A of rows × inner that is not packed. A and dst share a stride.
func MulAdd(dst, a []float64, stride, rows, inner int, b []float64, bStride, cols int) {
	productFast(dst, stride, a, stride, rows, inner, b, bStride, cols, true)
}

// Product stores A·B in dst, or adds it, where each has a stride of its own.
func Product(dst []float64, dstStride int, a []float64, aStride, rows, inner int, b []float64, bStride, cols int, add bool) {
	productFast(dst, dstStride, a, aStride, rows, inner, b, bStride, cols, add)
}

func productGo(dst []float64, dstStride int, a []float64, aStride, rows, inner int, b []float64, bStride, cols int, add bool) {
	for j := range cols {
		column := dst[j*dstStride:][:rows]
		if !add {
			clear(column)
		}
		combineGo(column, a, aStride, b[j*bStride:][:inner])
	}
}

// combinePanel adds weighted columns to out, first to last. Named sums stay in registers.
func combinePanel(out *[Lanes]float64, a []float64, stride int, weights []float64) {
	s0, s1, s2, s3, s4, s5, s6, s7 := out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7]
	for j, w := range weights {
		c := (*[Lanes]float64)(a[j*stride:])
		s0, s1, s2, s3 = math.FMA(c[0], w, s0), math.FMA(c[1], w, s1), math.FMA(c[2], w, s2), math.FMA(c[3], w, s3)
		s4, s5, s6, s7 = math.FMA(c[4], w, s4), math.FMA(c[5], w, s5), math.FMA(c[6], w, s6), math.FMA(c[7], w, s7)
	}
	out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = s0, s1, s2, s3, s4, s5, s6, s7
}
