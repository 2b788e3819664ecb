package optimize

import (
	"math"
	"slices"
	"testing"
)

func TestOrdinalEncodingOfTenCities(t *testing.T) {
	genes, tour := []int{9, 4, 3, 3, 5, 1, 4, 2, 2, 1}, []int{9, 4, 3, 5, 8, 1, 10, 6, 7, 2}
	for i := range genes { // the textbook counts from 1
		genes[i]--
		tour[i]--
	}
	if got := tourOf(genes); !slices.Equal(got, tour) {
		t.Errorf("decoded %v, want %v", got, tour)
	}
	if got := ordinals(tour); !slices.Equal(got, genes) {
		t.Errorf("encoded %v, want %v", got, genes)
	}
}

// V = E + σ²ψ″/2ψ, so less its constant it is σ²ψ″/2ψ + 1/2 in one dimension.
func TestPotentialSolvesSchrodingersEquation(t *testing.T) {
	const sigma, h = 0.4, 1e-4
	f := field{sources: [][]float64{{0}, {0.7}}, bandwidth: sigma, squares: make([]float64, 2)}
	psi := func(x float64) float64 {
		return math.Exp(-x*x/(2*sigma*sigma)) + math.Exp(-(x-0.7)*(x-0.7)/(2*sigma*sigma))
	}
	for _, x := range []float64{-1, 0.2, 0.5, 2} {
		want := sigma*sigma/2*(psi(x+h)-2*psi(x)+psi(x-h))/(h*h)/psi(x) + 0.5
		if got := f.potential([]float64{x}); math.Abs(got-want) > 1e-5 {
			t.Errorf("V(%g) = %g, want %g", x, got, want)
		}
	}
}
