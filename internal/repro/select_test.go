package repro

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 2; n < 60; n++ {
		for _, distinct := range []int{1, 3, 1000} {
			values := make([]float64, n)
			for k := range values {
				values[k] = float64(random.IntN(distinct) - 1)
			}
			sorted := slices.Sorted(slices.Values(values))
			for _, i := range random.Perm(n - 1) {
				if above, below := Select(values, i+1), slices.Max(values[:i+1]); below != sorted[i] || above != sorted[i+1] {
					t.Fatalf("rank %d of %v: got %g and %g", i, sorted, below, above)
				}
			}
		}
	}
}
