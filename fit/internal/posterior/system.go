package posterior

import (
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// system is the linear problem of some groups: data = B·a + noise of the given variance, with
// independent Gaussian priors on the amplitudes a. With their widths w, its normal matrix is
// N = BᵀB + variance/w².
type system struct {
	// The rows of groups[k] begin at offsets[k].
	groups, offsets []int
	rows            int
	data            []float64
	variance        float64

	// Each column has an amplitude, that amplitude's number in the model, and its level and prior.
	amplitudes      []*Amplitude
	numbers, levels []int
	priors          []gaussian

	products []product
	// shared holds the curves of a product that is not direct.
	shared []float64
	// Bridges whiten their rows of the columns in place, so fixed then keeps those that do not change.
	bridges []*bridge
	fixed   []float64

	// columns holds B and then the residual, and slopes the derivatives of B by the energies.
	columns, slopes []float64
	// factor is N's Cholesky factor, and shifts holds the best amplitudes less their priors' means.
	factor, shifts []float64
	stride         int
	// inverse is N's, and cross holds the slopes' products with the columns.
	inverse, cross []float64
	// root is the inverse of factor, row by row, and transposed the same column by column.
	root, transposed []float64
	scratch          []float64
}

func (s *system) allocate() {
	n := len(s.amplitudes)
	s.stride, s.priors = simd.Pad(n+1), make([]gaussian, n)
	s.data, s.shifts, s.scratch = make([]float64, s.rows), make([]float64, n), make([]float64, n)
	s.columns, s.slopes = make([]float64, (n+1)*s.rows), make([]float64, n*s.rows)
	for _, square := range []*[]float64{&s.factor, &s.inverse, &s.cross, &s.root, &s.transposed} {
		*square = make([]float64, (n+1)*s.stride)
	}
}

func (s *system) residual() []float64 { return s.columns[len(s.amplitudes)*s.rows:][:s.rows] }

// rounding is a few times the relative error of BᵀB. Adding that much to its diagonal keeps N
// positive where data are precise to more than seven digits.
const rounding = 1e-14

// integrate returns the logarithm of the likelihood's integral over the amplitudes:
// -χ²/2 - ln det(w²N)/2, where χ² is that of the best amplitudes and includes their priors. The
// determinant is what makes a level costly that the data do not need.
func (s *system) integrate() float64 {
	n, residual := len(s.amplitudes), s.residual()
	copy(residual, s.data)
	s.whitenBridges(s.columns, n+1)
	for j, prior := range s.priors {
		s.scratch[j] = -prior.mean
	}
	simd.Combine(residual, s.columns, s.rows, s.scratch)
	simd.Gram(s.factor, s.stride, s.columns, s.rows, s.rows, n+1)
	for j, prior := range s.priors {
		diagonal := &s.factor[j*s.stride+j]
		*diagonal += float64(rounding**diagonal) + s.variance/(prior.width*prior.width)
	}
	if simd.Cholesky(s.factor, s.stride, n+1, n, 0) >= 0 {
		return impossible
	}
	copy(s.shifts, s.factor[n*s.stride:])
	simd.SolveTransposed(s.factor, s.stride, s.shifts)

	chi2, volume := 0.0, logProduct{product: 1}
	for j, prior := range s.priors {
		pull := s.shifts[j] / prior.width
		chi2, s.scratch[j] = chi2+float64(pull*pull), -s.shifts[j]
		volume.multiply(prior.width * s.factor[j*s.stride+j])
	}
	// Summing the residual itself keeps χ² accurate where the normal equations are not.
	simd.Combine(residual, s.columns, s.rows, s.scratch)
	return float64(-(chi2+simd.Dot(residual, residual)/s.variance)/2) - volume.log - repro.Log(volume.product)
}

// logProduct is exp(log)·product. It takes one logarithm in place of many, as long as that stays finite.
type logProduct struct{ log, product float64 }

func (p *logProduct) multiply(factor float64) {
	const large = 1e150
	if p.product *= factor; p.product > large || p.product < 1/large {
		p.product, p.log = 1, p.log+repro.Log(p.product)
	}
}

// differentiate readies slopesOf, after integrate.
func (s *system) differentiate() {
	n, stride := len(s.amplitudes), s.stride
	s.whiten(s.slopes, func(t *table) []float64 { return t.slopes })
	s.whitenBridges(s.slopes, n)
	simd.Cross(s.cross, stride, s.slopes, s.rows, n, s.columns, s.rows, n+1, s.rows)
	invert(s.root, s.transposed, s.factor, stride, n)
	simd.Gram(s.inverse, stride, s.transposed, stride, simd.Pad(n), n)
	for i := range n {
		for j, value := range s.inverse[i*stride:][:i] {
			s.inverse[j*stride+i] = value
		}
	}
}

func (s *system) whitenBridges(columns []float64, count int) {
	for _, b := range s.bridges {
		b.whiten(columns, count)
	}
}

// invert writes the inverse of a Cholesky factor to root, row by row, and to transposed, column by column.
func invert(root, transposed, factor []float64, stride, n int) {
	for i := range n {
		row, l := root[i*stride:][:simd.Pad(i+1)], factor[i*stride:][:i+1]
		clear(row)
		simd.Combine(row, root, stride, l[:i])
		row[i] = -1
		scale := -1 / l[i]
		for j := range i + 1 {
			row[j] *= scale
			transposed[j*stride+i] = row[j]
		}
	}
}

// slopesOf returns the derivatives of integrate through column j: by its energy, and by the
// logarithms of its prior's mean and width.
func (s *system) slopesOf(j int) (byEnergy, byMean, byWidth float64) {
	n, prior, shift := len(s.amplitudes), s.priors[j], s.shifts[j]
	cross, inverse := s.cross[j*s.stride:][:n+1], s.inverse[j*s.stride:][:n]
	precision := 1 / (prior.width * prior.width)
	return (prior.mean+shift)*cross[n]/s.variance - simd.Dot(inverse, cross),
		prior.mean * shift * precision,
		float64((float64(shift*shift)+float64(s.variance*inverse[j]))*precision) - 1
}
