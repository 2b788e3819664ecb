package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func noise(n int) []float64 {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func eachLevel(do func()) {
	defer func(chosen level) { active = chosen }(active)
	for active = levelGo; active <= supportedLevel(); active++ {
		do()
	}
}

// check wants the Go loops' result to be close to an independent one, and every other level's
// to have the same bits.
func check(t *testing.T, name string, want []float64, run func() []float64) {
	t.Helper()
	var first []float64
	eachLevel(func() {
		got := run()
		if active == levelGo {
			first = got
		}
		if !floats.EqualApprox(got, want, 1e-11) || !sameBits(got, first) {
			t.Fatalf("%s at level %s:\n got %v\n  go %v\nwant %v", name, Level(), got, first, want)
		}
	})
}

// staircase has panels of several widths, one of them empty.
func staircase(rows, cols int) func(row, col int) float64 {
	values := noise(rows * cols)
	return func(row, col int) float64 {
		if row >= rows || col > row || row/Lanes == 2 {
			return 0
		}
		return values[row*cols+col]
	}
}

func lowerTriangle(a []float64, stride, n int) (lower []float64) {
	for i := range n {
		lower = append(lower, a[i*stride:][:i+1]...)
	}
	return lower
}

func TestMul(t *testing.T) {
	const inner, dstStride, bStride = 29, 43, 31
	at := staircase(37, inner)
	a := Pack(37, inner, at)
	for cols := range 27 {
		for rows := 0; rows <= 40; rows += Lanes {
			b, start := noise(cols*bStride), noise(cols*dstStride+1)
			for keep, multiply := range []func([]float64, int, int, []float64, int, int){a.Mul, a.MulAdd} {
				want := slices.Clone(start)
				for i := range rows * cols {
					row, j := i%rows, i/rows
					want[j*dstStride+row] *= float64(keep)
					for k := range inner {
						want[j*dstStride+row] += at(row, k) * b[j*bStride+k]
					}
				}
				check(t, fmt.Sprint("product ", rows, cols, keep), want, func() []float64 {
					dst := slices.Clone(start)
					multiply(dst, dstStride, rows, b, bStride, cols)
					return dst
				})
			}
		}
	}
}

func TestMulAdd(t *testing.T) {
	const rows, stride, bStride = 24, 27, 9
	for n := range 15 * 4 {
		cols, inner := n/4, n%4*3
		a, b, want := noise(inner*stride), noise(cols*bStride), noise(cols*stride+1)
		for i := range cols * inner {
			j, k := i/inner, i%inner
			floats.AddScaled(want[j*stride:][:rows], b[j*bStride+k], a[k*stride:][:rows])
		}
		check(t, fmt.Sprint("MulAdd ", inner, cols), want, func() []float64 {
			dst := noise(cols*stride + 1)
			MulAdd(dst, a, stride, rows, inner, b, bStride, cols)
			return dst
		})
	}
}

func TestProductOverwritesOnlyItsOwnRows(t *testing.T) {
	const rows, dstStride, aStride, bStride = 16, 19, 21, 9
	for n := range 15 * 4 {
		cols, inner := n/4, n%4*3
		a, b, want := noise(inner*aStride), noise(cols*bStride), noise(cols*dstStride+1)
		for j := range cols {
			clear(want[j*dstStride:][:rows])
			for k := range inner {
				floats.AddScaled(want[j*dstStride:][:rows], b[j*bStride+k], a[k*aStride:][:rows])
			}
		}
		check(t, fmt.Sprint("Product ", inner, cols), want, func() []float64 {
			dst := noise(cols*dstStride + 1)
			Product(dst, dstStride, a, aStride, rows, inner, b, bStride, cols, false)
			return dst
		})
	}
}

func TestTranspose(t *testing.T) {
	const stride = 21
	for n := range 15 * Lanes {
		count, width := n/Lanes, 1+n%Lanes
		src, want := noise(count * stride)[min(count, 1):], noise(Lanes*stride)
		for i := range count * width {
			want[i%width*stride+i/width] = src[i/width*stride+i%width]
		}
		check(t, fmt.Sprint("Transpose ", count, width), want, func() []float64 {
			dst := noise(Lanes * stride)
			Transpose(dst, src, stride, count, width)
			return dst
		})
	}
}

func TestUnpackUndoesPack(t *testing.T) {
	const rows, cols = 35, 20
	at, got := staircase(37, 29), noise(cols*Pad(rows))
	Pack(37, 29, at).Unpack(got, rows, cols)
	for i, value := range got {
		if row, col := i%Pad(rows), i/Pad(rows); row < rows && value != at(row, col) || row >= rows && value != 0 {
			t.Fatalf("row %d of column %d is %g", row, col, value)
		}
	}
}

func TestPackDropsTrailingZeros(t *testing.T) {
	if widths := Pack(37, 29, staircase(37, 29)).widths; !slices.Equal(widths, []int{8, 16, 0, 29, 29}) {
		t.Errorf("widths are %v", widths)
	}
}

func TestCrossAndGram(t *testing.T) {
	const dstStride, aStride, bStride = 15, 41, 45
	for _, rows := range []int{0, 8, 40} {
		for aCols := range 14 {
			a := noise(aCols * aStride)
			var lower []float64
			for i := range aCols {
				for j := range i + 1 {
					lower = append(lower, floats.Dot(a[i*aStride:][:rows], a[j*aStride:][:rows]))
				}
			}
			check(t, fmt.Sprint("Gram ", rows, aCols), lower, func() []float64 {
				dst := make([]float64, (aCols+1)*dstStride)
				Gram(dst, dstStride, a, aStride, rows, aCols)
				for i, value := range dst {
					if value != 0 && max(i/dstStride, i%dstStride) >= aCols {
						t.Fatalf("Gram of %d columns wrote to entry %d", aCols, i)
					}
				}
				return lowerTriangle(dst, dstStride, aCols)
			})

			for bCols := range 11 {
				b, want := noise(bCols*bStride), noise(14*dstStride)
				for n := range aCols * bCols {
					i, j := n/bCols, n%bCols
					want[i*dstStride+j] = floats.Dot(a[i*aStride:][:rows], b[j*bStride:][:rows])
				}
				check(t, fmt.Sprint("Cross ", rows, aCols, bCols), want, func() []float64 {
					dst := noise(14 * dstStride)
					Cross(dst, dstStride, a, aStride, aCols, b, bStride, bCols, rows)
					return dst
				})
			}
		}
	}
}

func TestVectorKernels(t *testing.T) {
	const stride = 203
	a := noise(5 * stride)
	for n := range 150 {
		x := noise(n)
		check(t, fmt.Sprint("Dot ", n), []float64{floats.Dot(x, a[:n])}, func() []float64 { return []float64{Dot(x, a)} })

		want := noise(stride)
		floats.AddScaled(want[:n], 0.3, x)
		check(t, fmt.Sprint("Axpy ", n), want, func() []float64 {
			dst := noise(stride)
			Axpy(dst[:n], 0.3, x)
			return dst
		})

		rows, weights := Pad(n), noise(n%6)
		want = noise(stride)
		for j, weight := range weights {
			floats.AddScaled(want[:rows], weight, a[j*stride:][:rows])
		}
		check(t, fmt.Sprint("Combine ", n), want, func() []float64 {
			dst := noise(stride)
			Combine(dst[:rows], a, stride, weights)
			return dst
		})
	}
}

// positiveDefinite returns a matrix for gonum, and its lower triangle amid NaN for Cholesky.
func positiveDefinite(n int) (*mat.SymDense, []float64) {
	var full mat.SymDense
	full.SymOuterK(1/float64(n), mat.NewDense(n, 3*n, noise(3*n*n)))
	a := slices.Repeat([]float64{math.NaN()}, n*Pad(n))
	for i := range n {
		for j := range i + 1 {
			a[i*Pad(n)+j] = full.At(i, j)
		}
	}
	return &full, a
}

func TestCholesky(t *testing.T) {
	for n := 1; n <= 70; n++ {
		full, a := positiveDefinite(n)
		var reference mat.Cholesky
		reference.Factorize(full)
		var l mat.TriDense
		reference.LTo(&l)
		for _, pivots := range []int{0, n / 2, n - 1, n} {
			var want []float64
			for i := range n {
				for j := range i + 1 {
					entry := l.At(i, j)
					if j >= pivots { // the Schur complement is the square of the rest of L
						entry = floats.Dot(mat.Row(nil, i, &l)[pivots:], mat.Row(nil, j, &l)[pivots:])
					}
					want = append(want, entry)
				}
			}
			check(t, fmt.Sprint("Cholesky ", n, pivots), want, func() []float64 {
				factor := slices.Clone(a)
				if failed := Cholesky(factor, Pad(n), n, pivots, 1e-12); failed != -1 {
					t.Fatalf("pivot %d of %d failed", failed, n)
				}
				return lowerTriangle(factor, Pad(n), n)
			})
		}

		var want mat.VecDense
		if err := reference.SolveVecTo(&want, mat.NewVecDense(n, noise(n))); err != nil {
			t.Fatal(err)
		}
		Cholesky(a, Pad(n), n, n, 0)
		check(t, fmt.Sprint("Solve ", n), want.RawVector().Data, func() []float64 {
			x := noise(n)
			Solve(a, Pad(n), x)
			SolveTransposed(a, Pad(n), x)
			return x
		})
	}
}

func TestCholeskyNamesTheFirstBadPivot(t *testing.T) {
	// Rows 0 and bad hold the matrix (4 2; 2 corner), so that row's pivot is corner - 1.
	for _, c := range []struct {
		corner, floor float64
		fails         bool
	}{
		{1.01, 0.009, false}, {1.01, 0.01, true}, {1, 0, true}, {0.5, 0, true}, {0.5, -9, true},
		{math.NaN(), 0, true}, {math.Inf(1), 0, true},
	} {
		for _, n := range []int{2, Lanes, 14} {
			for bad := 1; bad < n; bad++ {
				want, stride := []float64{-1, -1}, Pad(n)
				if c.fails {
					want[1] = float64(bad)
				}
				check(t, fmt.Sprint(c, n, bad), want, func() (failed []float64) {
					for _, pivots := range []int{bad, n} {
						a := make([]float64, n*stride)
						for i := range n {
							a[i*stride+i] = 4
						}
						a[bad*stride], a[bad*stride+bad] = 2, c.corner
						failed = append(failed, float64(Cholesky(a, stride, n, pivots, c.floor)))
					}
					return failed
				})
			}
		}
	}
}

func TestShortSlicesPanic(t *testing.T) {
	a, long, short := Pack(8, 8, func(_, _ int) float64 { return 1 }), noise(64), noise(15)
	for name, call := range map[string]func(){
		"Mul dst":  func() { a.Mul(short, 8, 8, long, 8, 2) },
		"Mul b":    func() { a.Mul(long, 8, 8, short, 8, 2) },
		"Mul rows": func() { a.Mul(long, 16, 16, long, 8, 2) },
		"Gram dst": func() { Gram(short, 4, long, 8, 8, 4) },
		"Gram a":   func() { Gram(long, 8, short, 8, 8, 2) },
		"Cross b":  func() { Cross(long, 8, long, 8, 1, short, 8, 2, 8) },
		"Combine":  func() { Combine(long[:8], short, 8, long[:2]) },
		"Dot":      func() { Dot(long, short) },
		"Axpy":     func() { Axpy(long, 1, short) },
		"Cholesky": func() { Cholesky(short, 8, 3, 3, 0) },
	} {
		eachLevel(func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s at level %s did not panic", name, Level())
				}
			}()
			call()
		})
	}
}

func TestKernelsDoNotAllocate(t *testing.T) {
	a := Pack(8, 8, staircase(8, 8))
	eachLevel(func() {
		allocations := testing.AllocsPerRun(3, func() {
			var x, y [64]float64
			a.Mul(x[:], 8, 8, y[:], 8, 8)
			MulAdd(x[:], y[:], 8, 8, 8, y[:], 8, 8)
			Gram(y[:], 8, x[:], 8, 8, 8)
			Combine(x[:8], y[:], 8, x[8:12])
			Cholesky(y[:], 8, 8, 8, 0)
			Solve(y[:], 8, x[:8])
			SolveTransposed(y[:], 8, x[:8])
		})
		if allocations != 0 {
			t.Errorf("level %s allocates %g times", Level(), allocations)
		}
	})
}

func TestLevels(t *testing.T) {
	for supported := range level(len(levelNames)) {
		for limit, name := range levelNames {
			if capped(supported, name) != min(supported, level(limit)) || capped(supported, "") != supported {
				t.Error("EVOFIT_KERNELS must lower the level and never raise it")
			}
		}
	}
	eachLevel(func() {
		if !matchesGo() {
			t.Errorf("level %s fails the check at start-up", Level())
		}
	})
}
