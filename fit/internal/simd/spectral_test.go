package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestGeneKernelsMatchTheirGoLoops(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, Lanes, 65 * Lanes} {
		var in [4][]float64
		dice := make([]uint16, n)
		for i := range n {
			dice[i] = uint16(rng.IntN(5) * 16383)
			for k := range in {
				in[k] = append(in[k], rng.NormFloat64())
			}
		}
		// The spare element shows a write past the end.
		got, want := make([]float64, n+1), make([]float64, n+1)
		Multiply(got[:n], in[0], in[1])
		if multiplyGo(want[:n], in[0], in[1]); !slices.Equal(got, want) {
			t.Errorf("Multiply differs at length %d", n)
		}
		for _, limit := range []int{0, 16383, 16384, 50000, 65536} {
			Differential(got[:n], in[0], in[1], in[2], in[3], 0.7, dice, limit)
			if differentialGo(want[:n], in[0], in[1], in[2], in[3], 0.7, dice, limit); !slices.Equal(got, want) {
				t.Errorf("Differential differs at length %d, limit %d", n, limit)
			}
		}
	}
}

func TestExpMatchesItsGoLoopAndTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	in := []float64{0, 1e-300, -ExpLimit, ExpLimit, -1e300, 1e300, math.Inf(-1), math.Inf(1)}
	for range 1000 * Lanes {
		in = append(in, 640*rng.Float64()-320)
	}
	got, want := slices.Clone(in), slices.Clone(in)
	Exp(got)
	expGo(want)
	for i, x := range in {
		if exact := math.Exp(min(max(x, -ExpLimit), ExpLimit)); got[i] != want[i] || math.Abs(got[i]/exact-1) > 1e-15 {
			t.Fatalf("exp(%v) is %v, in Go %v, and truly %v", x, got[i], want[i], exact)
		}
	}
}
