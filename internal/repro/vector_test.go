package repro

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func TestSumsAgreeWithGonum(t *testing.T) {
	xs := arguments(3)
	for n := 2; n < 20; n++ {
		a, b := xs[:n], xs[100:][:n]
		tiny, huge, added := floats.ScaleTo(make([]float64, n), 1e-200, a), floats.ScaleTo(make([]float64, n), 1e200, a), slices.Clone(a)
		AddScaled(added, 0.3, b)
		for i, c := range [][2]float64{
			{Sum(b), floats.Sum(b)}, {Dot(a, b), floats.Dot(a, b)}, {Norm(a), floats.Norm(a, 2)}, {Norm(tiny), floats.Norm(tiny, 2)},
			{Norm(huge), floats.Norm(huge, 2)}, {SumAbs(a), floats.Norm(a, 1)}, {MaxAbs(b), floats.Norm(b, math.Inf(1))},
			{Distance(a, b), floats.Distance(a, b, 2)}, {added[n-1], a[n-1] + 0.3*b[n-1]},
			{Span(make([]float64, n), 1, 3)[n/2], floats.Span(make([]float64, n), 1, 3)[n/2]},
			{Mean(b), stat.Mean(b, nil)}, {StdDev(a), stat.StdDev(a, nil)}, {Correlation(a, b), stat.Correlation(a, b, nil)},
		} {
			if !agrees(c[0], c[1], 1e-13) {
				t.Errorf("case %d of %d values: got %v, want %v", i, n, c[0], c[1])
			}
		}
	}
}
