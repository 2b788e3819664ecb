package simd

import "math"

// Multiply sets dst[i] to a[i] × b[i]. The length of dst is a multiple of [Lanes].
func Multiply(dst, a, b []float64) { multiplyFast(dst, a[:len(dst)], b[:len(dst)]) }

func multiplyGo(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Differential makes a trial of differential evolution whose genes may not be negative: dst[i] is
// |base[i] + weight × (plus[i] - minus[i])| where dice[i] < limit, and parent[i] elsewhere. The
// length of dst is a multiple of [Lanes].
func Differential(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	n := len(dst)
	differentialFast(dst, parent[:n], base[:n], plus[:n], minus[:n], weight, dice[:n], limit)
}

func differentialGo(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	for i := range dst {
		gene := parent[i]
		if int(dice[i]) < limit {
			gene = math.Abs(math.FMA(weight, plus[i]-minus[i], base[i]))
		}
		dst[i] = gene
	}
}
