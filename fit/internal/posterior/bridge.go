package posterior

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// bridge integrates out the unknowns of three-point data. There is one for every pair of levels, far
// more than there are rows, so they are treated as noise: with the curves Ψ of one prior width each,
// the rows' covariance is variance·L·Lᵀ = variance·Noise + Ψ·Ψᵀ. L⁻¹ then whitens the rows of the
// system, anew at each point.
type bridge struct {
	*Bridge
	system       *system
	rows, stride int
	// curves holds each level's from the source and from the sink, and lags the times from those.
	curves [2][][]float64
	lags   [2][]float64
	parts  []*part

	// factor is L, and root its inverse row by row, and transposed column by column.
	factor, root, transposed []float64
	// noise is the Cholesky factor of Noise.
	noise []float64
	// back holds L⁻ᵀ times the system's columns, row by row, and solved that times its inverse.
	back, solved []float64
	// block and inner are squares for one part, and scratch has room for the system's columns.
	block, inner, scratch []float64
}

// part is the memory of a Part.
type part struct {
	*Part
	// place is that of ln w in a point, and spread is w.
	place  int
	spread float64
	// psi holds a padded row of Ψ for each row of data, and slopes the derivatives by those values.
	psi, slopes []float64
	stride      int
	// widths are the unknowns', and centres those of their priors, in widths.
	widths, centres []float64
	// factors holds each transition's for an unknown of one width.
	factors []float64
}

// newBridge is given the place in a point of its first ln w.
func (d *Density) newBridge(s *system, place int) *bridge {
	b := &bridge{Bridge: s.Bridge, system: s, rows: s.Rows, stride: s.rows}
	for _, square := range []*[]float64{&b.factor, &b.root, &b.transposed, &b.block, &b.inner} {
		*square = make([]float64, b.rows*b.stride)
	}
	b.back, b.solved, b.scratch = make([]float64, b.rows*s.stride), make([]float64, b.rows*s.stride), make([]float64, b.stride*s.stride)
	if b.noise = slices.Clone(b.Noise); simd.Cholesky(b.noise, b.stride, b.rows, b.rows, 0) >= 0 {
		b.noise = nil
	}
	for end, curves := range b.Ends {
		b.curves[end] = make([][]float64, d.Levels())
		for tower, curve := range curves {
			if curve != nil {
				t := newTable(&d.Towers[tower], curve, d.First(tower))
				d.tables, b.lags[end] = append(d.tables, t), curve.Lags
				copy(b.curves[end][t.first:], slices.Collect(slices.Chunk(t.values, t.points)))
			}
		}
	}
	for k := range b.Parts {
		p := &part{Part: &b.Parts[k], place: place + k, stride: simd.Pad(len(b.Parts[k].Widths))}
		p.psi, p.slopes = make([]float64, p.Rows*p.stride), make([]float64, p.Rows*p.stride)
		p.widths, p.centres, p.factors = make([]float64, len(p.Widths)), make([]float64, p.stride), make([]float64, len(p.Transitions))
		b.parts = append(b.parts, p)
	}
	return b
}

// curvesOf returns a transition's on the rows of its part.
func (b *bridge) curvesOf(p *part, t *Transition) (source, sink []float64) {
	return b.curves[0][t.Levels[0]][p.First:][:p.Rows], b.curves[1][t.Levels[1]][p.First:][:p.Rows]
}

// factorise finds L at the point unpacked last, whitens the system's data and curves, and returns -ln det L.
func (b *bridge) factorise(d *Density) float64 {
	clear(b.factor)
	for _, p := range b.parts {
		b.fill(d, p)
		simd.Gram(b.factor[p.First*(b.stride+1):], b.stride, p.psi, p.stride, p.stride, p.Rows)
	}
	copy(b.block, b.Noise)
	simd.Axpy(b.block, 1/b.system.Variance, b.factor)
	b.block, b.factor = b.factor, b.block
	for i := range b.rows {
		b.factor[i*(b.stride+1)] *= 1 + rounding
	}
	if simd.Cholesky(b.factor, b.stride, b.rows, b.rows, 0) >= 0 {
		return impossible
	}
	invertFactor(b.root, b.transposed, b.factor, b.stride, b.rows)
	copy(b.system.target, b.system.Data[:b.rows])
	b.whiten(b.system.target, 1)
	b.whiten(b.system.curves, b.system.n)
	volume := logProduct{product: 1}
	for i := range b.rows {
		volume.multiply(b.factor[i*(b.stride+1)])
	}
	return -volume.total()
}

func (b *bridge) fill(d *Density, p *part) {
	p.spread = d.exponentials[p.place]
	for j, w := range p.Widths {
		p.widths[j] = math.Sqrt(float64(w.Firm*w.Firm) + float64(w.Loose*w.Loose*p.spread*p.spread))
	}
	clear(p.psi)
	for k := range p.Transitions {
		t := &p.Transitions[k]
		factor := t.Weight * p.widths[t.Unknown] * math.Sqrt(d.sizes[t.Levels[0]]*d.sizes[t.Levels[1]])
		source, sink := b.curvesOf(p, t)
		for i, value := range source {
			p.psi[i*p.stride+t.Unknown] += float64(factor * value * sink[i])
		}
		p.factors[k] = factor
	}
}

// whiten multiplies some columns by L⁻¹.
func (b *bridge) whiten(columns []float64, count int) {
	clear(b.scratch[:count*b.stride])
	simd.MulAdd(b.scratch, b.transposed, b.stride, b.stride, b.rows, columns, b.stride, count)
	copy(columns, b.scratch[:count*b.stride])
}

// differentiate sets each part's slopes to variance times the derivatives of the likelihood's
// logarithm by Ψ, once the system is differentiated. Those are (α·αᵀ - C⁻¹)·Ψ, for the covariance C
// of the data with the amplitudes integrated out too, and α = C⁻¹·data.
func (b *bridge) differentiate() {
	s, n := b.system, b.system.n
	simd.Cross(b.back, s.stride, b.transposed, b.stride, b.rows, s.columns, s.rows, n+1, b.stride)
	clear(b.solved)
	simd.MulAdd(b.solved, s.inverse, s.stride, s.stride, n, b.back, s.stride, b.rows)
	for i := range b.rows {
		b.solved[i*s.stride+n] = b.back[i*s.stride+n] / s.Variance
	}
	for _, p := range b.parts {
		own, size := b.transposed[p.First*b.stride:], p.Rows*b.stride
		simd.Cross(b.block, b.stride, b.solved[p.First*s.stride:], s.stride, p.Rows, b.back[p.First*s.stride:], s.stride, p.Rows, s.stride)
		simd.Cross(b.inner, b.stride, own, b.stride, p.Rows, own, b.stride, p.Rows, b.stride)
		simd.Axpy(b.block[:size], -1, b.inner)
		clear(p.slopes)
		simd.MulAdd(p.slopes, p.psi, p.stride, p.stride, p.Rows, b.block, b.stride, p.Rows)
	}
}

// addSlopes passes them on to the energies, the sizes and w.
func (b *bridge) addSlopes(d *Density, gradient []float64) {
	for _, p := range b.parts {
		fromSource, fromSink := b.lags[0][p.First:][:p.Rows], b.lags[1][p.First:][:p.Rows]
		for k := range p.Transitions {
			t := &p.Transitions[k]
			source, sink := b.curvesOf(p, t)
			var whole, early, late float64
			for i, value := range source {
				slope := float64(p.slopes[i*p.stride+t.Unknown] * value * sink[i])
				whole, early, late = whole+slope, early+float64(slope*fromSource[i]), late+float64(slope*fromSink[i])
			}
			factor, loose := p.factors[k]/b.system.Variance, p.Widths[t.Unknown].Loose*p.spread/p.widths[t.Unknown]
			d.pulls[t.Levels[0]] -= float64(factor * early)
			d.pulls[t.Levels[1]] -= float64(factor * late)
			gradient[p.place] += float64(factor * whole * loose * loose)
			for _, level := range t.Levels {
				d.addSizeSlope(gradient, level, factor*whole/2)
			}
		}
	}
}

// pulls returns variance·α for a whitened residual, until the next use of the scratch.
func (b *bridge) pulls(residual []float64) []float64 {
	clear(b.scratch[:b.stride])
	simd.Combine(b.scratch[:b.stride], b.root, b.stride, residual[:b.rows])
	return b.scratch[:b.rows]
}

// best returns a part's unknowns less their priors' centres, in widths.
func (b *bridge) best(p *part, pulls []float64) []float64 {
	sums, unknowns := make([]float64, p.stride), make([]float64, p.stride)
	simd.Combine(sums, p.psi, p.stride, pulls[p.First:][:p.Rows])
	simd.Axpy(unknowns, 1/b.system.Variance, sums)
	return unknowns
}

// freedom is the trace of Ψᵀ·C⁻¹·Ψ, after differentiate.
func (b *bridge) freedom() (count float64) {
	for _, p := range b.parts {
		unknowns := b.best(p, b.pulls(b.system.residual))
		count += simd.Dot(unknowns, unknowns) - simd.Dot(p.psi, p.slopes)/b.system.Variance
	}
	return count
}

// redraw gives the priors new centres, or 0 if rng is nil. It takes their curves from a shift of
// the system's data, and whitens that.
func (b *bridge) redraw(shift []float64, rng *rand.Rand) {
	for _, p := range b.parts {
		clear(p.centres)
		for j := 0; j < len(p.widths) && rng != nil; j++ {
			p.centres[j] = repro.Normal(rng)
		}
		simd.Cross(b.scratch, b.stride, p.centres, p.stride, 1, p.psi, p.stride, p.Rows, p.stride)
		simd.Axpy(shift[p.First:][:p.Rows], -1, b.scratch)
	}
	b.whiten(shift, 1)
}

// weigh multiplies a shift by the inverse of Noise.
func (b *bridge) weigh(shift []float64) {
	if own := shift[:b.rows]; b.noise != nil {
		simd.Solve(b.noise, b.stride, own)
		simd.SolveTransposed(b.noise, b.stride, own)
	}
}

// complete adds the parts to a row, given the pulls of its residual, and takes their priors out of its χ².
func (b *bridge) complete(row *Row, pulls []float64) {
	for _, p := range b.parts {
		unknowns := b.best(p, pulls)
		row.Chi2 -= float64(b.system.Variance * simd.Dot(unknowns, unknowns))
		simd.Axpy(unknowns, 1, p.centres)
		fit := PartFit{Strengths: make([]float64, len(p.factors)), Curve: make([]float64, p.Rows), Spread: p.spread}
		for k, factor := range p.factors {
			fit.Strengths[k] = factor * unknowns[p.Transitions[k].Unknown]
		}
		simd.Cross(fit.Curve, p.Rows, unknowns, p.stride, 1, p.psi, p.stride, p.Rows, p.stride)
		row.Parts = append(row.Parts, fit)
	}
}
