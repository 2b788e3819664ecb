// Package simd holds the dense linear algebra of a fit's inner loops, at sizes where a general
// library spends most of its time on overhead.
//
// Matrices are column-major: column j of a is a[j*stride:]. Row counts are multiples of [Lanes],
// and callers zero the padding. No alignment is assumed and no kernel allocates. A slice that is
// too short is a bug in the caller, and panics.
//
// Each kernel exists in Go, in AVX2 and AVX-512 assembly on amd64, and in NEON assembly on arm64. All
// levels add the same terms in the same order with fused multiply-adds, so they agree bit for bit and
// a result does not depend on the node that computed it. The Go code is the definition of that order.
package simd

// Lanes is the number of rows that kernels work on at a time.
const Lanes = 8

// Pad rounds n up to a multiple of [Lanes].
func Pad(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }
