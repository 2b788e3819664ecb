//go:build !(amd64 || arm64) || purego

package simd

func multiplyFast(dst, a, b []float64) { multiplyGo(dst, a, b) }

func differentialFast(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	differentialGo(dst, parent, base, plus, minus, weight, dice, limit)
}

func expFast(values []float64) { expGo(values) }
