package nnls

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// decays returns whitened exponentials on a fine grid of energies, and noisy data from three.
func decays(rng *rand.Rand, rows, count int, noise float64) (columns [][]float64, y []float64, truthChi2 float64) {
	sigma := make([]float64, rows)
	columns = make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, rows)
		for i := range rows {
			columns[j][i] = math.Exp(-3 * float64(j+1) / float64(count) * 30 * float64(i) / float64(rows))
		}
	}
	for i := range rows {
		exact := columns[count/10][i] + 2*columns[count/4][i] + 5*columns[count/2][i]
		sigma[i] = noise * exact
		deviation := rng.NormFloat64()
		y = append(y, exact/sigma[i]+deviation)
		truthChi2 += deviation * deviation
	}
	for _, column := range columns {
		floats.Div(column, sigma)
		floats.Scale(math.Pow(10, 200*rng.Float64()-100), column)
	}
	return columns, y, truthChi2
}

func residualOf(columns [][]float64, x, y []float64) []float64 {
	residual := slices.Clone(y)
	for j, column := range columns {
		floats.AddScaled(residual, -x[j], column)
	}
	return residual
}

func TestSolutionsMeetTheKuhnTuckerConditions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	normal := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = rng.NormFloat64()
		}
		return v
	}
	for range 300 {
		y, columns := normal(1+rng.IntN(20)), make([][]float64, 1+rng.IntN(30))
		for j := range columns {
			columns[j] = normal(len(y))
		}
		columns = append(columns, columns[0])
		x, chi2 := Solve(columns, y)
		residual := residualOf(columns, x, y)
		if direct := floats.Dot(residual, residual); math.Abs(direct-chi2) > 1e-9 {
			t.Fatalf("chi2 is %g, but x gives %g", chi2, direct)
		}
		for j, column := range columns {
			if slope := floats.Dot(column, residual); x[j] < 0 || slope > 1e-9 || (x[j] > 0 && slope < -1e-9) {
				t.Fatalf("column %d has weight %g and slope %g", j, x[j], slope)
			}
		}
	}
}

func TestCollinearBadlyScaledColumnsBeatTheTruth(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, noise := range []float64{1e-2, 1e-4, 1e-6, 1e-8, 1e-10} {
		for range 10 {
			columns, y, truthChi2 := decays(rng, 30, 200, noise)
			x, chi2 := Solve(columns, y)
			residual := residualOf(columns, x, y)
			if direct := floats.Dot(residual, residual); chi2 > truthChi2 || math.Abs(direct-chi2) > 1e-3 {
				t.Fatalf("noise %g: chi2 is %g and x gives %g, but the truth has %g", noise, chi2, direct, truthChi2)
			}
		}
	}
}

func TestUnusableColumnsGetNoWeight(t *testing.T) {
	x, chi2 := Solve([][]float64{{0, 0}, {math.NaN(), 1}, {math.Inf(1), 1}, {2, 0}}, []float64{4, 3})
	if !floats.EqualApprox(x, []float64{0, 0, 0, 2}, 1e-14) || math.Abs(chi2-9) > 1e-13 {
		t.Errorf("x = %v, chi2 = %g", x, chi2)
	}
	if x, chi2 = Solve(nil, []float64{2}); len(x) != 0 || chi2 != 4 {
		t.Errorf("without columns x = %v, chi2 = %g", x, chi2)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{30, 200}, {1000, 500}} {
		columns, y, _ := decays(rand.New(rand.NewPCG(5, 6)), size[0], size[1], 1e-4)
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				Solve(columns, y)
			}
		})
	}
}
