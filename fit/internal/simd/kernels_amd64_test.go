//go:build !purego

package simd

import (
	"slices"
	"testing"
)

// AVX2 is here to test the interpreter: the processor has run that code too.
var instructionSets = []struct {
	name                  string
	lanes, columns, strip int
}{
	{"AVX2", 4, columnsAVX2, stripAVX2},
	{"AVX512", 8, columnsAVX512, stripAVX512},
}

// tight returns the least that holds a matrix.
func tight(stride, rows, cols int) []float64 { return noise((cols-1)*stride + rows) }

func TestInterpretedMul(t *testing.T) {
	a := Pack(29, 11, staircase(29, 11))
	for _, set := range instructionSets {
		mul := interpret(t, "mul"+set.name)
		for cols := 1; cols <= set.columns; cols++ {
			for add := range 2 {
				got, want, b := tight(35, 32, cols), tight(35, 32, cols), tight(13, 11, cols)
				mul.call(got, 35, a.values, Lanes, 0, a.widths, 1, 4, b, 13, cols, add)
				a.mulGo(want, 35, 32, b, 13, cols, add == 1)
				if !sameBits(got, want) {
					t.Errorf("%s differs for %d columns, add=%d", set.name, cols, add)
				}
			}
			got, want, plain, b := tight(19, 16, cols), tight(19, 16, cols), tight(19, 16, 3), tight(5, 3, cols)
			mul.call(got, 19, plain, 19, Lanes-3*19, []int{3}, 0, 2, b, 5, cols, 1)
			productGo(want, 19, plain, 19, 16, 3, b, 5, cols, true)
			if !sameBits(got, want) {
				t.Errorf("%s differs for %d columns and a plain operand", set.name, cols)
			}
		}
	}
}

func TestInterpretedCrossAndGram(t *testing.T) {
	const rows, most = 8, 13
	for _, set := range instructionSets {
		cross := interpret(t, "cross"+set.name)
		for aCols := 1; aCols <= most; aCols++ {
			a, height := tight(9, rows, aCols), firstStrip(aCols, set.strip)
			got, want := tight(most, aCols, aCols), tight(most, aCols, aCols)
			cross.call(got, most, a, 9, aCols, a, 9, height, rows/4, height, set.strip)
			gramGo(want, most, a, 9, rows, aCols)
			if !sameBits(lowerTriangle(got, most, aCols), lowerTriangle(want, most, aCols)) {
				t.Errorf("%s differs for the Gram matrix of %d columns", set.name, aCols)
			}
			for bCols := 1; bCols <= most; bCols++ {
				got, want, b := tight(most, bCols, aCols), tight(most, bCols, aCols), tight(11, rows, bCols)
				cross.call(got, most, a, 9, aCols, b, 11, bCols, rows/4, height, 0)
				crossGo(want, most, a, 9, aCols, b, 11, bCols, rows)
				if !sameBits(got, want) {
					t.Errorf("%s differs for %d by %d columns", set.name, aCols, bCols)
				}
			}
		}
	}
}

func TestInterpretedCombine(t *testing.T) {
	for _, set := range instructionSets {
		combine := interpret(t, "combine"+set.name)
		for rows := Lanes; rows <= 17*Lanes; rows += Lanes {
			got, a, weights := noise(rows), tight(rows+3, rows, 3), noise(3)
			want := slices.Clone(got)
			combine.call(got, rows/set.lanes, a, rows+3, weights, 3)
			combineGo(want, a, rows+3, weights)
			if !sameBits(got, want) {
				t.Errorf("%s differs for %d rows", set.name, rows)
			}
		}
	}
}

func TestInterpretedCholesky(t *testing.T) {
	for _, set := range instructionSets {
		cholesky := interpret(t, "cholesky"+set.name)
		for _, size := range [][2]int{{9, 9}, {14, 5}, {23, 23}, {37, 18}} {
			n, pivots := size[0], size[1]
			_, got := positiveDefinite(n)
			want, stride := slices.Clone(got), len(got)/n
			cholesky.call(got, stride, n, pivots, 1e-14)
			choleskyGo(want, stride, n, pivots, 1e-14)
			if !sameBits(lowerTriangle(got, stride, n), lowerTriangle(want, stride, n)) {
				t.Errorf("%s differs for %d pivots of %d", set.name, pivots, n)
			}
		}
	}
}

func TestInterpretedExp(t *testing.T) {
	for _, set := range instructionSets {
		got := append(noise(5*Lanes-3), -400, 17, 400)
		want := slices.Clone(got)
		interpret(t, "exp"+set.name).call(got, expConstants[:], len(got))
		if expGo(want); !sameBits(got, want) {
			t.Errorf("%s differs", set.name)
		}
	}
}
