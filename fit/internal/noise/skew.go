package noise

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
)

// gaussianMedian is the median distance of a unit Gaussian from its mean.
const gaussianMedian = 0.6745

// unskewed returns the whitened mean, corrected for the pull of its own weights.
//
// Where noise is skewed, a mean that comes out low has a low variance too, and so gets too much
// weight. To first order the bias is the sum of the bins' deviations times their leverage (Newey and
// Smith, Econometrica 72, 219). Only the share of that sum which the usual bins do not explain is
// added back, so Gaussian noise is left as it is.
func (g *Group) unskewed() []float64 {
	data := slices.Clone(g.Data)
	if method := g.Whitening.Method; g.Noise.Exact || method != whiten.Full && method != whiten.Shrunk {
		return data
	}
	scatter, rows := g.Scatter(), len(data)
	leverages, mean := make([]float64, g.Noise.Bins), 0.0
	for bin := range leverages {
		deviation := scatter[bin*rows:][:rows]
		leverages[bin] = simd.Dot(deviation, deviation) / g.Whitening.Chi2Scale
		mean += leverages[bin] / float64(len(leverages))
	}
	bias, distances := make([]float64, rows), make([]float64, len(leverages))
	for bin, leverage := range leverages {
		simd.Axpy(bias, leverage-mean, scatter[bin*rows:])
		distances[bin] = math.Abs(leverage - mean)
	}
	slices.Sort(distances)
	usual := distances[len(distances)/2] / gaussianMedian
	chance := usual * usual * simd.Dot(scatter, scatter)
	if size := simd.Dot(bias, bias); size > chance {
		simd.Axpy(data, 1-chance/size, bias)
	}
	return data
}
