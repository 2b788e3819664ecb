package sample_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/sample"
)

func Example() {
	pion := sample.Correlator{Name: "pion", Times: 8, Values: []float64{
		9.1, 4.1, 2.0, 1.1, 0.9, 1.1, 2.1, 4.0,
		8.9, 3.9, 2.1, 1.2, 0.8, 1.0, 2.0, 4.1,
		9.0, 4.0, 1.9, 1.0, 1.0, 1.2, 1.9, 3.9,
	}}
	symmetry := pion.Symmetry(0)
	mean, _ := pion.Fold(symmetry).MeanAndError()
	fmt.Printf("%+v %.2f\n", symmetry, mean)
	// Output: {Period:8 Sign:1} [9.00 4.00 2.00 1.10 0.90]
}

func TestFoldUsesWhicheverHalfWasMeasured(t *testing.T) {
	c := sample.Correlator{FirstT: 1, Times: 5, Values: []float64{8, math.NaN(), 1, -3, -6}}
	if got := c.Fold(sample.Symmetry{Period: 6, Sign: -1}).Values; !slices.Equal(got, []float64{7, 3, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestNoBinSpansTwoReplicas(t *testing.T) {
	c := sample.Correlator{Times: 1, Values: []float64{1, 3, 100, 5, 7, 9, 11}, Replicas: []int{3, 4}}
	if got := c.Bin(2); !slices.Equal(got.Values, []float64{2, 6, 10}) || !slices.Equal(got.Replicas, []int{1, 2}) || c.Bins(2) != 3 {
		t.Errorf("got %+v", got)
	}
}

// history is an autoregressive chain, whose τ_int is (1+memory)/(1-memory)/2.
func history(seed uint64, length int, memory float64) sample.Correlator {
	rng := rand.New(rand.NewPCG(seed, 1))
	c, x := sample.Correlator{Times: 1}, rng.NormFloat64()
	for range length {
		x = memory*x + math.Sqrt(1-memory*memory)*rng.NormFloat64()
		c.Values = append(c.Values, x)
	}
	return c
}

func TestAutocorrelationOfAKnownChain(t *testing.T) {
	a := sample.SlowestMode(history(1, 50000, 0.8))
	if math.Abs(a.Tau-4.5) > 3*a.TauError || a.TauError > 0.4 || !a.Significant() {
		t.Errorf("got τ_int = %g ± %g; want 4.5", a.Tau, a.TauError)
	}
	// Bins of 10 capture 9 - 2·0.8·(1-0.8¹⁰)/(10·0.2²) = 5.43 of the full 9.
	if got := a.Remaining(10); math.Abs(got-9/5.43) > 0.15 {
		t.Errorf("bins of 10 miss a factor %g; want 1.66", got)
	}
}

func TestStationaryChainsRarelyRaiseAlarms(t *testing.T) {
	var memories, drifts, outliers int
	for seed := range uint64(300) {
		independent := history(seed, 200, 0)
		if sample.SlowestMode(independent).Significant() {
			memories++
		}
		if independent.Drifts() || history(seed, 1000, 0.8).Drifts() {
			drifts++
		}
		outliers += len(independent.Outliers())
	}
	if memories > 6 || drifts > 3 || outliers > 0 {
		t.Errorf("300 chains gave %d memories, %d drifts and %d outliers", memories, drifts, outliers)
	}
}

func TestGEVPRecoversExactLevels(t *testing.T) {
	overlaps := mat.NewDense(2, 2, []float64{1, 0.5, 0.3, -2})
	at := func(time float64) *mat.SymDense {
		m := mat.NewSymDense(2, nil)
		for n, energy := range []float64{0.4, 0.9} {
			m.SymRankOne(m, math.Exp(-energy*time), overlaps.ColView(n))
		}
		return m
	}
	values, vectors, err := sample.GEVP(at(2), at(3))
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(math.Log(values[0])+0.4)+math.Abs(math.Log(values[1])+0.9)+math.Abs(mat.Dot(vectors.ColView(0), overlaps.ColView(1))) > 1e-12 {
		t.Errorf("got %v with %v", values, mat.Formatted(vectors))
	}
}
