//go:build !purego

package simd

func multiplyFast(dst, a, b []float64) {
	if active == levelGo || len(dst) == 0 {
		multiplyGo(dst, a, b)
		return
	}
	multiplyAVX2(matrix(dst, 0, len(dst), 1), &a[0], &b[0], len(dst))
}

func differentialFast(dst, parent, base, plus, minus []float64, weight float64, dice []uint16, limit int) {
	if active == levelGo || len(dst) == 0 {
		differentialGo(dst, parent, base, plus, minus, weight, dice, limit)
		return
	}
	differentialAVX2(matrix(dst, 0, len(dst), 1), &parent[0], &base[0], &plus[0], &minus[0], weight, &dice[0], limit, len(dst))
}

func expFast(values []float64) {
	switch {
	case active == levelGo || len(values) == 0:
		expGo(values)
	case active == levelAVX512:
		expAVX512(matrix(values, 0, len(values), 1), &expConstants[0], len(values))
	default:
		expAVX2(matrix(values, 0, len(values), 1), &expConstants[0], len(values))
	}
}
