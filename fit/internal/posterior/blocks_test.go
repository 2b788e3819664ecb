package posterior

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
)

// correlatedToy has four series under one triangular whitening, of which the last rows are not fitted.
// Its ground state is shared through two amplitudes, and the rest are each series' own.
// Its blocks are made for signals of some times the true size.
func correlatedToy(times float64) *Model {
	const members, rows = 4, 4*points - 3
	m, rng := toy(1), rand.New(rand.NewPCG(1, 1))
	curve := m.Towers[0].Curves[0]
	m.Towers[0].Curves, m.Groups = []*Curve{curve, curve, curve, curve}, nil
	m.Amplitudes = []Amplitude{
		{Role: Found, Scale: 1, Shares: []Share{{0, 1}, {1, 0.5}, {2, 1}, {3, 2}}},
		{Role: Correction, Scale: 1, Shares: []Share{{1, 1}, {3, -0.5}}},
	}
	g := Group{Data: make([]float64, members*points), Rows: rows, Variance: 1.2}
	for series := range members {
		for level := 1; level < 4; level++ {
			m.Amplitudes = append(m.Amplitudes, Amplitude{Level: level, Role: Excited, Scale: 1, Shares: []Share{{series, 1}}})
		}
		weights := simd.Pack(members*points, points, func(row, slice int) float64 {
			if at := slice*members + series; at <= row {
				return 30 * (map[bool]float64{true: 1}[at == row] + 0.1*rng.NormFloat64())
			}
			return 0
		})
		mean := make([]float64, points)
		for i := range mean {
			mean[i] = m.Amplitudes[0].Shares[series].Weight*curve.Factors[i] + math.Exp(-0.7*curve.Lags[i]) + 0.03*rng.NormFloat64()
		}
		weights.MulAdd(g.Data, len(g.Data), len(g.Data), mean, points, 1)
		whitened := make([]float64, len(g.Data))
		weights.Mul(whitened, len(whitened), len(whitened), mean, points, 1)
		g.Signals = append(g.Signals, times*length(whitened))
		g.Members, g.Weights = append(g.Members, series), append(g.Weights, weights)
	}
	m.Add(g)
	return m
}

func TestShortBlocksKeepThePosterior(t *testing.T) {
	m, rng := correlatedToy(1), rand.New(rand.NewPCG(6, 7))
	if kept, all := m.Groups[0].Rows, m.Whole().Groups[0].Rows; 3*kept > 2*all {
		t.Fatalf("the blocks keep %d of %d rows", kept, all)
	}
	short, whole := m.NewDensity(), m.Whole().NewDensity()
	tuning, _ := whole.WarmUp([]Guess{toyGuess}, rng)
	var differences []float64
	for _, x := range whole.Run(tuning, tuning.Starts[0], 200, 5, rng) {
		differences = append(differences, short.likelihood(x)-whole.likelihood(x))
	}
	if scatter := math.Sqrt(variance(differences)); !(scatter < 0.03) {
		t.Errorf("the logarithms of the densities differ by %g", scatter)
	}
}

func drawAt(d *Density, x []float64) []float64 {
	draw := append(x[:len(x):len(x)], x...)
	d.Log(draw[len(x):], x)
	return draw
}

func TestLongBlocksChangeNothingButTheCost(t *testing.T) {
	split := correlatedToy(1e14)
	if split.Groups[0].blocks == nil {
		t.Fatal("the group was not split")
	}
	var results [2][]float64
	for k, m := range []*Model{split, split.Whole()} {
		d, rng := m.NewDensity(), rand.New(rand.NewPCG(2, 3))
		x, y := randomPoint(d, rng), randomPoint(d, rng)
		checkGradient(t, d, x)
		shifts := make([]float64, 4*4*points)
		for i := range shifts {
			shifts[i] = rng.NormFloat64()
		}
		first, second := drawAt(d, x), drawAt(d, y)
		rows, response := d.Rows([][]float64{first, first, second, second}, [][]float64{shifts}, rng)
		unseen, _ := d.Unseen(x, 0, []float64{0.1, 0.2}, []float64{0.3, 0.1, 0.1, 0.1})
		var column []float64
		for _, row := range rows {
			results[k], column = append(append(results[k], row.Chi2), row.Amplitudes...), append(column, row.Amplitudes[1])
		}
		results[k] = append(append(results[k], response.Of(ascending(4), [][]float64{column})[0]...), response.Energies[1]...)
		results[k] = append(results[k], d.likelihood(x), d.Freedom(x), unseen[0], unseen[1])
	}
	if !floats.EqualApprox(results[0], results[1], 1e-8) {
		t.Errorf("blocks give\n%v\nand whitened rows\n%v", results[0], results[1])
	}
}

func TestInverseFromAnyTrailingBlock(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 5))
	for n := 1; n < 28; n++ {
		root, stride := mat.NewDense(n, 2*n, nil), simd.Pad(n+1)
		root.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, root)
		var matrix, want mat.Dense
		if matrix.Mul(root, root.T()); want.Inverse(&matrix) != nil {
			t.Fatal("the matrix is singular")
		}
		for pivots := 1; pivots <= n; pivots++ {
			factor, got := make([]float64, n*stride), make([]float64, n*stride)
			for i := range n {
				if copy(factor[i*stride:], matrix.RawRowView(i)); i >= pivots {
					copy(got[i*stride+pivots:], want.RawRowView(i)[pivots:])
				}
			}
			simd.Cholesky(factor, stride, n, pivots, 0)
			invertFrom(got, factor, stride, n, pivots, make([]float64, simd.Lanes*stride))
			for i := range n {
				if !floats.EqualApprox(got[i*stride:][:n], want.RawRowView(i), 1e-10) {
					t.Fatalf("%d pivots of %d: row %d is %v; want %v", pivots, n, i, got[i*stride:][:n], want.RawRowView(i))
				}
			}
		}
	}
}
