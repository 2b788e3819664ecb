package nnls

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A bound is right if forcing the function to it costs the excess, which Solve can tell on its own.
func TestForcingAFunctionToItsMaximumCostsTheExcess(t *testing.T) {
	const excess = 4
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 30 {
		columns, y, _ := decays(rng, 6+rng.IntN(20), 150, math.Pow(10, -2-3*rng.Float64()))
		for _, column := range columns {
			floats.Scale(1/column[0], column)
		}
		_, least := Solve(columns, y)
		m := NewMaximiser(columns, y, excess)
		for range 4 {
			f, centre, sign := make([]float64, len(columns)), 150*rng.Float64(), float64(2*rng.IntN(2)-1)
			for j := range f {
				f[j] = sign * (0.1 + math.Exp(-math.Pow((float64(j)-centre)/15, 2)))
			}
			largest := m.Max(f, 0)
			stiffness := 1e9 / math.Abs(largest)
			forced := make([][]float64, len(columns))
			for j := range forced {
				forced[j] = append(slices.Clone(columns[j]), stiffness*f[j])
			}
			if _, chi2 := Solve(forced, append(slices.Clone(y), stiffness*largest)); math.Abs(chi2-least-excess) > 0.05 {
				t.Errorf("trial %d: the maximum %g costs %g", trial, largest, chi2-least)
			}
		}
	}
}

func TestMaximaWithEqualUnseenAndOpposedColumns(t *testing.T) {
	y := []float64{10, 0}
	for name, c := range map[string]struct {
		columns [][]float64
		f       []float64
		want    float64
	}{
		"equal":        {[][]float64{{1, 0}, {1, 0}}, []float64{0, 1}, 12},
		"equal, least": {[][]float64{{1, 0}, {1, 0}}, []float64{-1, 0}, 0},
		"unused":       {[][]float64{{1, 0}, {0, 4}}, []float64{0, 1}, 0.5},
		"unseen":       {[][]float64{{1, 0}, {0, 0}}, []float64{0, 1}, math.Inf(1)},
		"opposed":      {[][]float64{{1, 0}, {-1, 0}}, []float64{1, 0}, math.Inf(1)},
	} {
		if got := NewMaximiser(c.columns, y, 4).Max(c.f, 0); got != c.want && !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}
