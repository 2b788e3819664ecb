package noise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
)

// flatSample draws bins of a flat curve whose true value is 0, with unit Gaussian noise that is
// correlated between neighbours and then distorted. It returns their group and the whitened curve.
func flatSample(rng *rand.Rand, points, bins int, correlation float64, distort func(float64) float64) (*Group, []float64) {
	values := make([][]float64, points)
	for range bins {
		z := rng.NormFloat64()
		for i := range values {
			z = correlation*z + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
			values[i] = append(values[i], distort(z))
		}
	}
	g := &Group{Window: 1, Memory: 1, Sites: make([]series.Site, points), Data: make([]float64, simd.Pad(points)), Noise: whiten.Noise{Bins: bins}}
	means, curve := make([]float64, points), make([]float64, points)
	for i, own := range values {
		mean, spread := stat.MeanStdDev(own, nil)
		stdErr := spread / math.Sqrt(float64(bins))
		means[i], curve[i] = mean/stdErr, 1/stdErr
		floats.AddConst(-mean, own)
		floats.Scale(1/floats.Norm(own, 2), own)
		g.Noise.Points = append(g.Noise.Points, whiten.Point{T: points - i})
		g.Noise.Deviations = append(append(g.Noise.Deviations, own...), make([]float64, simd.Pad(bins)-bins)...)
	}
	g.Whitening, g.Scatter = whiten.Auto(g.Noise), g.scatter
	whitened := make([]float64, len(g.Data))
	for i, row := range g.Whitening.Rows {
		g.Data[i], whitened[i] = simd.Dot(row, means), simd.Dot(row, curve)
	}
	floats.Scale(1/floats.Norm(whitened, 2), whitened)
	return g, whitened
}

func TestHeldOutBinsGiveTheTrueScatter(t *testing.T) {
	const points, bins, replicas = 64, 40, 300
	rng := rand.New(rand.NewPCG(1, 2))
	var truth, byAverage, byHeldOut float64
	for range replicas {
		g, curve := flatSample(rng, points, bins, 0.98, func(z float64) float64 { return z })
		shifts := make([]float64, bins)
		simd.Cross(shifts, bins, curve, points, 1, g.scatter(), points, bins, points)
		truth += math.Pow(simd.Dot(curve, g.Data), 2)
		byAverage += g.Whitening.Optimism * simd.Dot(shifts, shifts)
		byHeldOut += g.Optimism(curve, curve, points) * simd.Dot(shifts, shifts)
	}
	if byAverage > 0.7*truth || byHeldOut < 0.8*truth || byHeldOut > 1.6*truth {
		t.Errorf("the variance is %.2f of the truth by held-out bins, and %.2f by the average optimism", byHeldOut/truth, byAverage/truth)
	}
}

func TestUnskewedRemovesMostOfTheBias(t *testing.T) {
	const points, bins, replicas = 16, 200, 300
	rng := rand.New(rand.NewPCG(3, 4))
	var plain, corrected, moved float64
	for range replicas {
		g, curve := flatSample(rng, points, bins, 0.5, func(z float64) float64 { return math.Exp(0.7*z-0.245) - 1 })
		plain += simd.Dot(curve, g.Data) / replicas
		corrected += simd.Dot(curve, g.unskewed()) / replicas
		g, curve = flatSample(rng, points, bins, 0.5, func(z float64) float64 { return z })
		moved = max(moved, math.Abs(simd.Dot(curve, g.unskewed())-simd.Dot(curve, g.Data)))
	}
	if plain > -0.5 || math.Abs(corrected) > 0.4*-plain || moved > 0.1 {
		t.Errorf("the bias is %.2f errors, and %.2f once corrected; Gaussian data move by up to %.2f", plain, corrected, moved)
	}
}
