package whiten

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
)

// draw measures points whose true mean is 0 and whose neighbours correlate at 0.95. It returns
// their noise, and their means in units of their errors.
func draw(rng *rand.Rand, points, bins int) (Noise, []float64) {
	const neighbours = 0.95
	noise, pulls := Noise{Bins: bins}, make([]float64, points)
	values := make([]float64, bins)
	for bin := range values {
		values[bin] = rng.NormFloat64()
	}
	for i := range points {
		for bin, before := range values {
			values[bin] = neighbours*before + math.Sqrt(1-neighbours*neighbours)*rng.NormFloat64()
		}
		mean, column := floats.Sum(values)/float64(bins), make([]float64, simd.Pad(bins))
		copy(column, values)
		floats.AddConst(-mean, column[:bins])
		length := floats.Norm(column, 2)
		floats.Scale(1/length, column)
		pulls[i] = mean / length * math.Sqrt(float64(bins*(bins-1)))
		noise.Points, noise.Deviations = append(noise.Points, Point{T: points - i}), append(noise.Deviations, column...)
	}
	return noise, pulls
}

func TestChi2OfTheTruthAveragesOneForEachPoint(t *testing.T) {
	const points, replicas = 24, 300
	for bins, want := range map[int]Method{12: Shrunk, 20: Shrunk, 60: Shrunk, 130: Full, 600: Full} {
		rng, chi2 := rand.New(rand.NewPCG(1, uint64(bins))), 0.0
		for range replicas {
			noise, pulls := draw(rng, points, bins)
			w := Auto(noise)
			if w.Method != want {
				t.Fatalf("%d bins are treated as %s; want %s", bins, w.Method, want)
			}
			for _, row := range w.Rows {
				chi2 += math.Pow(floats.Dot(row, pulls[:len(row)]), 2) / (points * replicas)
			}
		}
		if chi2 < 0.8 || chi2 > 1.15 {
			t.Errorf("%d bins give a mean χ² of %.2f for each point", bins, chi2)
		}
	}
}

func TestSingularGivenCovarianceBetraysItsSamples(t *testing.T) {
	noise, _ := draw(rand.New(rand.NewPCG(1, 1)), 24, 10)
	want := Auto(noise)
	noise.Exact = true
	if got := Auto(noise); got.Method != Shrunk || got.Optimism != want.Optimism {
		t.Errorf("got %s with optimism %g; the samples give %g", got.Method, got.Optimism, want.Optimism)
	}
}

func TestHeldOutWeightsAreThoseOfTheOtherBins(t *testing.T) {
	const points, fitted, bins = 24, 20, 63
	noise, _ := draw(rand.New(rand.NewPCG(1, 1)), points, bins)
	w := Auto(noise)
	for fold, got := range w.HeldOut(noise, fitted, 5) {
		kept, lengths := Noise{Points: noise.Points[:fitted], Bins: bins - (fold.End - fold.First)}, []float64{}
		for i := range fitted {
			all, column := noise.Deviations[i*simd.Pad(bins):][:bins], make([]float64, simd.Pad(kept.Bins))
			copy(column[copy(column, all[:fold.First]):], all[fold.End:])
			floats.AddConst(-floats.Sum(column)/float64(kept.Bins), column[:kept.Bins])
			lengths = append(lengths, floats.Norm(column, 2))
			floats.Scale(1/lengths[i], column)
			kept.Deviations = append(kept.Deviations, column...)
		}
		for i, want := range Auto(kept).Rows {
			if floats.Div(want, lengths[:i+1]); !floats.EqualApprox(got[i], want, 1e-9) {
				t.Errorf("without %v, row %d is %v; want %v", fold, i, got[i], want)
			}
		}
	}
}
