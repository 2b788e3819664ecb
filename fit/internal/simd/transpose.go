package simd

// Transpose sets dst[j*stride+i] to src[i*stride+j], for i < count and j < width ≤ [Lanes].
func Transpose(dst, src []float64, stride, count, width int) {
	done := 0
	if width == Lanes {
		done = transposeFast(dst, src, stride, count)
	}
	for j := range width {
		column := dst[j*stride:][:count]
		for i := done; i < count; i++ {
			column[i] = src[i*stride+j]
		}
	}
}
