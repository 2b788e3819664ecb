package noise

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
)

// Each of folds parts of the history is held out in turn, if each has fewestHeldOut bins. More folds
// cost more, and fewer overstate the optimism. Both are set by judgement.
const folds, fewestHeldOut = 5, 2

// Optimism returns the true variance of one fitted parameter over what the bins suggest. The basis
// holds orthonormal, padded columns that span the fit on so many rows, and direction is the parameter's.
//
// Shrunk weights regress each point on its neighbours. Where those are much alike, the regression's
// own noise looks like information on every smooth curve, far more than Whitening.Optimism allows on
// average. So the weights are made again without some bins, and tried on those.
func (g *Group) Optimism(basis, direction []float64, rows int) float64 {
	bins, padded := g.Noise.Bins, len(direction)
	if g.Whitening.Method != whiten.Shrunk || g.Noise.Exact || bins < folds*fewestHeldOut {
		return g.Whitening.Optimism
	}
	count := len(basis) / padded
	parameter, curves := make([]float64, count), make([]float64, len(basis))
	simd.Cross(parameter, count, direction, padded, 1, basis, padded, count, padded)
	for j := range count {
		curve := curves[j*padded:]
		for i, w := range g.Whitening.Rows[:rows] {
			curve[i] = (basis[j*padded+i] - simd.Dot(w[:i], curve)) / w[i]
		}
	}
	own := g.responses(g.Whitening.Rows[:rows], curves, parameter)
	heldOut := 0.0
	for fold, weights := range g.Whitening.HeldOut(g.Noise, rows, folds) {
		shifts := g.responses(weights, curves, parameter)[fold.First:fold.End]
		heldOut += simd.Dot(shifts, shifts)
	}
	if ratio := heldOut / simd.Dot(own, own); simd.Finite(ratio) {
		return ratio
	}
	return g.Whitening.Optimism
}

// responses returns how far each bin moves a parameter of the fit of some curves, under some weights.
func (g *Group) responses(weights [][]float64, curves, parameter []float64) []float64 {
	count, shifts := len(parameter), make([]float64, simd.Pad(g.Noise.Bins))
	padded, stride := len(curves)/count, simd.Pad(count)
	whitened, normal := make([]float64, len(curves)), make([]float64, count*stride)
	for j := range count {
		for i, row := range weights {
			whitened[j*padded+i] = simd.Dot(row, curves[j*padded:])
		}
	}
	if simd.Gram(normal, stride, whitened, padded, padded, count); simd.Cholesky(normal, stride, count, count, 0) >= 0 {
		floats.AddConst(math.NaN(), shifts)
		return shifts
	}
	solution, along, byPoint := append([]float64{}, parameter...), make([]float64, padded), make([]float64, len(weights))
	simd.Solve(normal, stride, solution)
	simd.SolveTransposed(normal, stride, solution)
	simd.Combine(along, whitened, padded, solution)
	for i, row := range weights {
		simd.Axpy(byPoint[:len(row)], along[i], row)
	}
	simd.Combine(shifts, g.Noise.Deviations, len(shifts), byPoint)
	return shifts
}
