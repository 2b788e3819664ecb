package lsq

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// Goodness says how χ² behaves for a true model. All three are 1 for a known, full covariance.
type Goodness struct {
	// Expected is the mean of χ² for each degree of freedom, and Breadth its relative variance
	// over 2/dof.
	Expected float64 `json:"expected"`
	Breadth  float64 `json:"breadth"`
	// Dispersion is the mean fall in χ² that a useless parameter buys. It exceeds 1 when the
	// weights ignore correlations, and would then let noise pass for states.
	Dispersion float64 `json:"dispersion"`
}

// PValue uses the F distribution of that mean and variance, which is Hotelling's exact one for
// the sample covariance.
func PValue(g Goodness, chi2 float64, dof int) float64 {
	if dof < 1 || !(chi2 < Hopeless) {
		return 0
	}
	d1, x := float64(dof), max(chi2, 0)/g.Expected
	const asKnown = 1 + 1e-4 // A breadth at which the F distribution is χ²'s.
	if g.Breadth < asKnown {
		return repro.ChiSquared(d1).Survival(x)
	}
	d2 := (d1 - 2 + float64(4*g.Breadth)) / (g.Breadth - 1)
	return repro.IncompleteBeta(d2/2, d1/2, (d2-2)/(d2-2+x))
}

// NominalGoodness takes each group's whitening at its word.
func (p *Problem) NominalGoodness() Goodness {
	g := Goodness{Expected: 1, Dispersion: 1}
	for _, group := range p.Groups {
		g.Breadth += group.Whitening.Breadth * float64(len(group.Sites)) / float64(p.Points(0))
	}
	return g
}

// MeasureGoodness returns [Problem.GoodnessAlong] a form.
func (p *Problem) MeasureGoodness(o *genome.Organism) Goodness {
	if !p.isApproximate() {
		return p.NominalGoodness()
	}
	s := NewSolver(p)
	s.Evaluate(&o.Genotype)
	return p.GoodnessAlong(s.tangents(&o.Genotype))
}

func (p *Problem) isApproximate() bool {
	return slices.ContainsFunc(p.Groups, func(group *noise.Group) bool {
		return group.Window > 1 || group.Whitening.Method != whiten.Full && group.Whitening.Method != whiten.Given
	})
}

// GoodnessAlong splits the whitened noise of the bins into what a fit can absorb and what it cannot
// (Bruno and Sommer, arXiv:2209.14188). Only approximate weights need that.
func (p *Problem) GoodnessAlong(tangents []Tangent) Goodness {
	nominal := p.NominalGoodness()
	if !p.isApproximate() {
		return nominal
	}
	var absorbed, fitted, directions, left, crosstalk float64
	for k, w := range p.Groups {
		basis, own := tangents[k].Basis, tangents[k].Rows
		rows, bins, stride := simd.Pad(own), w.Noise.Bins, len(w.Data)
		count := len(basis) / rows
		scatter, weights := slices.Clone(w.Scatter()), make([]float64, count)
		honest := w.Whitening.Optimism
		if w.Whitening.Method == whiten.Full {
			honest = 1 / (w.Whitening.Chi2Scale * w.Memory)
		}
		for bin := range bins {
			column := scatter[bin*stride:][:rows]
			clear(column[own:])
			simd.Cross(weights, count, column, rows, 1, basis, rows, count, rows)
			absorbed += float64(honest * simd.Dot(weights, weights))
			floats.Scale(-1, weights)
			simd.Combine(column, basis, rows, weights)
			left += float64(honest * simd.Dot(column, column))
		}
		directions, fitted = directions+float64(count), fitted+float64(own)
		crosstalk += float64(honest * honest * squaredCovariance(scatter, stride, rows, w.EffectiveBins(), bins))
	}
	dof := fitted - directions
	if dof < 1 || !(left > 0) || !simd.Finite(absorbed+left+crosstalk) {
		return nominal
	}
	g := Goodness{Expected: 1, Dispersion: max(1, absorbed/max(directions, 1)), Breadth: nominal.Breadth}
	if p.Settings.Uncorrelated || p.Settings.SVDCut > 0 {
		g.Expected = left / dof
	}
	g.Breadth = max(g.Breadth, crosstalk*dof/(left*left))
	return g
}

// squaredCovariance estimates the trace of V², for the V that the columns sample, without the
// bias that sampling adds.
func squaredCovariance(columns []float64, stride, rows int, independent float64, bins int) float64 {
	// The two Gram matrices of a table have the same eigenvalues, so the smaller one serves.
	n, length := bins, rows
	if rows < bins {
		n, length = rows, simd.Pad(bins)
		transposed := make([]float64, n*length)
		for bin := range bins {
			for row, value := range columns[bin*stride:][:rows] {
				transposed[row*length+bin] = value
			}
		}
		columns, stride = transposed, length
	}
	gram := make([]float64, n*n)
	simd.Gram(gram, n, columns, stride, length, n)
	var trace, squares float64
	for i := range n {
		row := gram[i*n:][:i+1]
		trace += row[i]
		squares += float64(2*simd.Dot(row, row)) - float64(row[i]*row[i])
	}
	return squares - trace*trace/max(independent-1, 1)
}
