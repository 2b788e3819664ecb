package lsq

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// NoiseVariances returns [Problem.VariancesAlong] a fit, whose leading parameter is its lightest energy.
func (s *Solver) NoiseVariances(g *genome.Genotype) []float64 {
	s.Evaluate(g)
	s.linearize(g)
	lightest := make([]float64, s.nonlinear(g))
	if s.factorizeNormal(g, 1) {
		lightest[0] = 1
		simd.Solve(s.damped, s.normalStride, lightest)
		simd.SolveTransposed(s.damped, s.normalStride, lightest)
	}
	tangents := s.tangents(g)
	for k := range tangents {
		w := &s.Work[k]
		tangents[k].Leading = make([]float64, w.stride())
		simd.Combine(tangents[k].Leading, s.jacobianOf(w, g), w.stride(), lightest)
	}
	return s.VariancesAlong(tangents)
}

// VariancesAlong returns, for each group, the variance of a resample's whitened data in the
// directions that move a fit. It is near 1 where the weights are those of the true covariance.
//
// Approximate weights make it depend on the direction, and most often miss the slow noise that the
// leading parameter follows. So the variance along that direction is a lower bound for every group.
func (p *Problem) VariancesAlong(tangents []Tangent) []float64 {
	var variances []float64
	var along, skew, length float64
	for k, g := range p.Groups {
		t, scale := tangents[k], p.ErrorScale(g)
		rows, directions := len(t.Leading), slices.Concat(t.Leading, t.Basis)
		count, bins := len(directions)/rows, g.Noise.Bins
		shifts := make([]float64, count*bins)
		simd.Cross(shifts, bins, directions, rows, count, g.Scatter(), len(g.Data), bins, rows)
		optimism := g.Optimism(t.Basis, t.Leading, t.Rows) / g.Whitening.Optimism
		along += float64(optimism * scale * scale * simd.Dot(shifts[:bins], shifts))
		// The correction for skewed noise is of first order, and may be off by its own size.
		skew += simd.Dot(t.Leading, g.Unskewed()) - simd.Dot(t.Leading, g.Data)
		length += simd.Dot(t.Leading, t.Leading)
		variances = append(variances, scale*scale*simd.Dot(shifts[bins:], shifts[bins:])/float64(max(count-1, 1)))
	}
	for k := 0; k < len(variances) && length > 0; k++ {
		// One direction is measured with half an error of √(2/bins) to spare, or the larger of two
		// equal variances would come out too large.
		chance := 1 + math.Sqrt(0.5/p.Groups[k].EffectiveBins())
		variances[k] = max(variances[k], along/length/chance) + skew*skew/length
	}
	return variances
}
