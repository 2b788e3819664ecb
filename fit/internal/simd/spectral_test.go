package simd

import (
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
