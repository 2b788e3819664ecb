package lsq

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// NoiseVariances returns, for each group, the variance of a resample's whitened data in the
// directions that move a fit. It is near 1 where the weights are those of the true covariance.
//
// Approximate weights make it depend on the direction, and most often miss the slow noise that the
// lightest energy follows. So the variance along that direction is a lower bound for every group.
func (s *Solver) NoiseVariances(g *genome.Genotype) []float64 {
	s.Evaluate(g)
	s.linearize(g)
	lightest := make([]float64, s.nonlinear(g))
	if s.factorizeNormal(g, 1) {
		lightest[0] = 1
		simd.Solve(s.damped, s.normalStride, lightest)
		simd.SolveTransposed(s.damped, s.normalStride, lightest)
	}
	var variances []float64
	var along, skew, length float64
	for k := range s.Work {
		w := &s.Work[k]
		rows, scatter, scale := w.stride(), w.Scatter(), s.ErrorScale(w.Group)
		directions := append(make([]float64, rows), w.tangentBasis(len(lightest))...)
		simd.Combine(directions[:rows], w.from(len(w.Linear)+1), rows, lightest)
		count, bins := len(directions)/rows, w.Noise.Bins
		shifts := make([]float64, count*bins)
		simd.Cross(shifts, bins, directions, rows, count, scatter, len(w.Data), bins, rows)
		optimism := w.Optimism(directions[rows:], directions[:rows], w.rows) / w.Whitening.Optimism
		along += optimism * scale * scale * simd.Dot(shifts[:bins], shifts)
		// The correction for skewed noise is of first order, and may be off by its own size.
		skew += simd.Dot(directions[:rows], w.Unskewed()) - simd.Dot(directions[:rows], w.Data)
		length += simd.Dot(directions[:rows], directions)
		variances = append(variances, scale*scale*simd.Dot(shifts[bins:], shifts[bins:])/float64(max(count-1, 1)))
	}
	for k := 0; k < len(variances) && length > 0; k++ {
		// One direction is measured with half an error of √(2/bins) to spare, or the larger of two
		// equal variances would come out too large.
		chance := 1 + math.Sqrt(0.5/s.Work[k].EffectiveBins())
		variances[k] = max(variances[k], along/length/chance) + skew*skew/length
	}
	return variances
}
