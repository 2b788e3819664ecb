package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// system is the linear problem of one group: data = B·t + noise, for the terms' amplitudes t. With
// the widths w of the local ones' priors, its normal matrix is N = BᵀB + variance/w². It eliminates
// those, and leaves the rest to the hub.
type system struct {
	*Group
	terms  []term
	strips []strip
	// The first locals of n terms are local. rows, width and stride are padded.
	n, locals, rows, width, stride int
	// levels numbers each term's through all towers, and own each local term's amplitude.
	levels, own []int
	// links ascend in their terms.
	links  []link
	bridge *bridge

	// curves holds B with width rows for each term, and slopes its derivatives by the energies. columns
	// holds the metric times B, and then pull. Without blocks it is the same memory as curves.
	curves, slopes, columns []float64
	// target is the data, and weighted the metric times that. Residual and pull are what the best
	// amplitudes leave of them.
	target, weighted, residual, pull []float64
	// factor holds N's Cholesky factor in the local columns, and the Schur complement in the rest.
	factor []float64
	// inverse is the terms' covariance over the variance, with room for a column more.
	inverse []float64
	// best holds the terms' best amplitudes, and work those of any other solution.
	best, work, scratch []float64
	// turned holds one strip's curves, row by row.
	turned []float64
}

func (d *Density) newSystem(g *Group) *system {
	s := &system{Group: g, terms: d.termsOf(g), rows: simd.Pad(g.Rows)}
	s.strips, s.n, s.stride = d.stripsOf(g, s.terms), len(s.terms), simd.Pad(len(s.terms)+1)
	for _, t := range s.terms {
		if s.levels = append(s.levels, d.First(t.tower)+t.level); t.local {
			s.locals, s.own = s.locals+1, append(s.own, t.uses[0].amplitude)
		}
	}
	longest := simd.Lanes
	for _, strip := range s.strips {
		s.width, longest = max(s.width, simd.Pad(strip.rows)), max(longest, strip.count)
		// The last strip's padding may jut out.
		s.rows, s.stride = max(s.rows, simd.Pad(strip.first+simd.Pad(strip.rows))), max(s.stride, simd.Pad(strip.term+simd.Pad(strip.count)))
	}
	s.columns, s.slopes = make([]float64, (s.n+1)*s.rows), make([]float64, s.n*s.width)
	s.target, s.pull = make([]float64, s.rows), s.columns[s.n*s.rows:]
	copy(s.target, g.Data[:g.Rows])
	if s.curves, s.weighted, s.residual = s.columns, s.target, s.pull; g.blocks != nil {
		s.curves, s.weighted, s.residual = slices.Clone(s.slopes), slices.Clone(s.target), slices.Clone(s.target)
		g.weigh(s.weighted, s.target)
	}
	s.factor, s.inverse = make([]float64, s.n*s.stride), make([]float64, s.n*s.stride)
	s.best, s.work, s.scratch = make([]float64, s.stride), make([]float64, s.stride), make([]float64, longest*max(s.rows, s.stride))
	s.turned = make([]float64, s.width*simd.Pad(longest))
	return s
}

// rounding is a few times the relative error of BᵀB. Adding that much to its diagonal keeps N
// positive where data are precise to more than seven digits.
const rounding = 1e-14

// factorise needs the tables and priors of a point. It returns the logarithm of the factor that the
// local amplitudes' integral gives the likelihood, -ln det(w²N)/2, which is what makes a level costly
// that the data do not need.
func (s *system) factorise(d *Density) (log float64) {
	for k := range s.strips {
		strip := &s.strips[k]
		if strip.place(s.curves, s.width, false); strip.metric != nil {
			strip.metric.Mul(s.columns[strip.term*s.rows:], s.rows, simd.Pad(s.Rows), s.curves[strip.term*s.width:], s.width, strip.count)
		}
	}
	if s.bridge != nil {
		if log = s.bridge.factorise(d); log == impossible {
			return log
		}
	}
	s.multiply()
	for j := range s.n {
		if s.factor[j*(s.stride+1)] *= 1 + rounding; j < s.locals {
			s.factor[j*(s.stride+1)] += float64(s.Variance * d.precisions[s.own[j]])
		}
	}
	if s.locals > 0 && simd.Cholesky(s.factor, s.stride, s.n, s.locals, 0) >= 0 {
		return impossible
	}
	volume := logProduct{product: 1}
	for j := range s.locals {
		volume.multiply(d.priors[s.own[j]].width * s.factor[j*(s.stride+1)])
	}
	return log - volume.total()
}

// multiply sets the lower triangle of BᵀB. Each strip gives its columns, and the next overwrites their padding.
func (s *system) multiply() {
	if s.blocks == nil {
		simd.Gram(s.factor, s.stride, s.curves, s.width, s.width, s.n)
		return
	}
	for _, strip := range s.strips {
		lanes := simd.Pad(strip.count)
		for j := range strip.count {
			for i, value := range s.curves[(strip.term+j)*s.width:][:strip.rows] {
				s.turned[i*lanes+j] = value
			}
		}
		simd.Product(s.factor[strip.term*(s.stride+1):], s.stride, s.turned, lanes, lanes, strip.rows,
			s.columns[strip.term*s.rows+strip.first:], s.rows, s.n-strip.term, false)
	}
}

// eliminate begins the fit of a vector, given the metric times it, and the priors' pulls on all
// amplitudes. It leaves in work what the hub needs.
func (s *system) eliminate(weighted, priorPulls []float64) {
	for _, strip := range s.strips {
		simd.Cross(s.work[strip.term:], s.stride, weighted[strip.first:], s.rows, 1, s.curves[strip.term*s.width:], s.width, strip.count, simd.Pad(strip.rows))
	}
	local := s.work[:s.locals]
	for j := range local {
		local[j] += float64(s.Variance * priorPulls[s.own[j]])
	}
	simd.Solve(s.factor, s.stride, local)
	for j := s.locals; j < s.n && s.locals > 0; j++ {
		s.work[j] -= simd.Dot(local, s.factor[j*s.stride:])
	}
}

// substitute ends it once the amplitudes hold the hub's, and sets the local ones.
func (s *system) substitute(amplitudes []float64) {
	local := s.work[:s.locals]
	for j := s.locals; j < s.n; j++ {
		s.work[j] = 0
		for _, u := range s.terms[j].uses {
			s.work[j] += float64(u.weight * amplitudes[u.amplitude])
		}
		simd.Axpy(local, -s.work[j], s.factor[j*s.stride:])
	}
	simd.SolveTransposed(s.factor, s.stride, local)
	for j, value := range local {
		amplitudes[s.own[j]] = value
	}
}

// subtract takes the curves of the amplitudes in work from a vector, and from the metric times it.
// Without blocks those two are one.
func (s *system) subtract(vector, weighted []float64) {
	negated := s.scratch[:s.n]
	for j := range negated {
		negated[j] = -s.work[j]
	}
	simd.Combine(weighted, s.columns, s.rows, negated)
	for k := 0; k < len(s.strips) && s.blocks != nil; k++ {
		strip := &s.strips[k]
		simd.Combine(vector[strip.first:][:simd.Pad(strip.rows)], s.curves[strip.term*s.width:], s.width, negated[strip.term:][:strip.count])
	}
}

// keep takes the amplitudes in work as the best, and returns their χ². Summing the residual itself
// keeps that accurate where the normal equations are not.
func (s *system) keep() float64 {
	copy(s.best, s.work)
	copy(s.residual, s.target)
	copy(s.pull, s.weighted)
	s.subtract(s.residual, s.pull)
	return simd.Dot(s.residual, s.pull) / s.Variance
}

// differentiate adds the derivatives of the likelihood's logarithm by the energies to d.pulls, and
// sets the variances of the local amplitudes. The hub must have its inverse.
func (s *system) differentiate(d *Density) {
	clear(s.inverse)
	d.hub.spread(s)
	invertFrom(s.inverse, s.factor, s.stride, s.n, s.locals, s.scratch)
	for j := range s.n {
		if s.inverse[j*s.stride+s.n] = -s.best[j] / s.Variance; j < s.locals {
			d.variances[s.own[j]] = s.Variance * s.inverse[j*(s.stride+1)]
		}
	}
	for k := range s.strips {
		s.strips[k].place(s.slopes, s.width, true)
	}
	if s.bridge != nil {
		s.bridge.whiten(s.slopes, s.n)
	}
	// Term j gives its slope's product with best_j·pull/variance - B·N⁻¹_j.
	for _, strip := range s.strips {
		rows := simd.Pad(strip.rows)
		simd.Product(s.scratch, rows, s.columns[strip.first:], s.rows, rows, s.n+1, s.inverse[strip.term*s.stride:], s.stride, strip.count, false)
		for j := range strip.count {
			d.pulls[s.levels[strip.term+j]] -= simd.Dot(s.scratch[j*rows:][:rows], s.slopes[(strip.term+j)*s.width:])
		}
	}
}
