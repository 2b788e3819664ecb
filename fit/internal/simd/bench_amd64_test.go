//go:build !purego

package simd

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// rate reports the useful arithmetic alone, so padding and the upper triangle count against it.
func rate(b *testing.B, name string, multiplyAdds int, kernel func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			kernel()
		}
		b.ReportMetric(2*float64(multiplyAdds)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func compare(b *testing.B, size string, multiplyAdds int, ours, gonum func()) {
	rate(b, size+"/gonum", multiplyAdds, gonum)
	eachLevel(func() { rate(b, size+"/"+Level(), multiplyAdds, ours) })
}

func general(values []float64, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: values}
}

func BenchmarkPeak(b *testing.B) {
	const rounds, sums = 10000, 12
	if supportedLevel() >= levelAVX2 {
		rate(b, "core/avx2", rounds*sums*4, func() { peakAVX2(rounds) })
	}
	if supportedLevel() >= levelAVX512 {
		rate(b, "core/avx512", rounds*sums*8, func() { peakAVX512(rounds) })
	}
}

func BenchmarkMul(b *testing.B) {
	for _, size := range [][3]int{{32, 30, 3}, {32, 30, 8}, {384, 24, 12}, {384, 600, 16}} {
		rows, inner, cols := size[0], size[1], size[2]
		left, right, dst := noise(rows*inner), noise(inner*cols), noise(rows*cols)
		a := Pack(rows, inner, func(row, col int) float64 { return left[col*rows+row] })
		compare(b, fmt.Sprintf("%dx%dx%d", rows, inner, cols), rows*inner*cols,
			func() { a.Mul(dst, rows, rows, right, inner, cols) },
			func() {
				blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, general(right, cols, inner), general(left, inner, rows), 0, general(dst, cols, rows))
			})
	}
}

func BenchmarkGram(b *testing.B) {
	for _, size := range [][2]int{{32, 7}, {200, 31}, {384, 70}, {608, 384}} {
		rows, cols := size[0], size[1]
		a, dst := noise(rows*cols), make([]float64, cols*Pad(cols))
		lower := blas64.Symmetric{Uplo: blas.Lower, N: cols, Stride: Pad(cols), Data: dst}
		compare(b, fmt.Sprintf("%dx%d", rows, cols), rows*cols*(cols+1)/2,
			func() { Gram(dst, Pad(cols), a, rows, rows, cols) },
			func() { blas64.Syrk(blas.NoTrans, 1, general(a, cols, rows), 0, lower) })
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{7, 70, 384} {
		_, original := positiveDefinite(n)
		a := slices.Clone(original)
		lower := blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: Pad(n), Data: a}
		compare(b, fmt.Sprint(n), n*n*n/6,
			func() { copy(a, original); Cholesky(a, Pad(n), n, n, 0) },
			func() { copy(a, original); lapack64.Potrf(lower) })
	}
}
