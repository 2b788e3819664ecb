//go:build !purego

package simd

// tools/neon writes these. A panel is Lanes rows, and strides count floats.

// mulNEON multiplies panels by up to columnsNEON columns of b, and adds to dst unless add is 0.
//
//go:noescape
func mulNEON(dst *float64, dstStride int, a *float64, aStride, aSkip int, widths *int, widthSkip, panels int, b *float64, bStride, cols, add int)

// eliminateNEON takes weights[k*stride+j] × row k of above from row j of dst, for k < count and
// j < rows ≤ groupNEON.
//
//go:noescape
func eliminateNEON(dst *float64, rows int, above *float64, count int, weights *float64, stride, panels int)

//go:noescape
func combineNEON(dst *float64, panels int, a *float64, stride int, weights *float64, count int)

// crossNEON multiplies up to stripNEON columns of a with all of b, over 4 × quads rows.
//
//go:noescape
func crossNEON(dst *float64, dstStride int, a *float64, aStride, height int, b *float64, bStride, bCols, quads int)

//go:noescape
func dotNEON(a, b *float64, n int) float64

//go:noescape
func axpyNEON(dst *float64, s float64, x *float64, n int)

//go:noescape
func multiplyNEON(dst, a, b *float64, panels int)

//go:noescape
func differentialNEON(dst, parent, base, plus, minus *float64, weight float64, dice *uint16, limit, panels int)

//go:noescape
func expNEON(values, constants *float64, panels int)
