//go:build !purego

package simd

func multiplyFast(dst, a, b []float64) {
	if active == levelGo || len(dst) == 0 {
		multiplyGo(dst, a, b)
		return
	}
	multiplyNEON(matrix(dst, 0, len(dst), 1), &a[0], &b[0], len(dst)/Lanes)
}

func differentialFast(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	if active == levelGo || len(dst) == 0 {
		differentialGo(dst, parent, base, plus, minus, weight, dice, limit)
		return
	}
	differentialNEON(matrix(dst, 0, len(dst), 1), &parent[0], &base[0], &plus[0], &minus[0], weight, &dice[0], limit, len(dst)/Lanes)
}

func expFast(values []float64) {
	if active == levelGo || len(values) == 0 {
		expGo(values)
		return
	}
	expNEON(matrix(values, 0, len(values), 1), &expConstants[0], len(values)/Lanes)
}
