package spectral

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
)

const (
	// leastError is the smallest error, relative to its value, that float64 arithmetic can honour.
	leastError = 1e-10
	// leastScale keeps the squares of whitened kernels finite. It is relative to the largest value.
	leastScale = 1e-60
	// guessedError, relative to the largest value, stands in where the data give no errors.
	guessedError = 1e-3
	// nullEigenvalue, relative to the largest, marks a direction in which a covariance is singular.
	nullEigenvalue = 1e-12
	// binsPerMode is the number of bins that it takes to trust one more eigenvalue.
	binsPerMode = 3
	// binsPerTau is the bin size, in units of τ_int, at which bins count as independent.
	binsPerTau = 4
	enoughBins = 30
)

// observation is a channel's mean and noise, in units of its largest value.
type observation struct {
	unit         float64
	mean, errors []float64
	errorsGiven  bool
	// freedom is the number of independent values.
	freedom int
	// bins is the number of measurements after binning by bin, or 0 if only their mean is known.
	bins, bin int
	// Whitening divides by the errors, and then stretches each of the correlation matrix's modes
	// by its gain, and every other direction by restGain.
	modes    [][]float64
	gains    []float64
	restGain float64
}

func observe(d Data, s Settings) (*observation, error) {
	width := d.width(s.kernel())
	o := &observation{freedom: width, restGain: 1}
	switch {
	case len(d.Bins) > 0:
		bins := o.rebin(sample.Correlator{Times: width, Values: d.Bins}, s.Bin)
		o.setMean(bins.MeanAndError())
		return o, o.correlateBins(bins)
	case len(d.Covariance) > 0:
		errs := make([]float64, width)
		for i := range errs {
			errs[i] = math.Sqrt(d.Covariance[i*width+i])
		}
		o.setMean(d.Values, errs)
		return o, o.correlate(d.Covariance)
	default:
		o.setMean(d.Values, d.Errors)
		return o, nil
	}
}

func (o *observation) rebin(c sample.Correlator, size int) sample.Correlator {
	if size == 0 {
		if slow := sample.SlowestMode(c); slow.Significant() {
			size = min(int(math.Ceil(binsPerTau*slow.Tau)), c.Configs()/enoughBins)
		}
	}
	o.bin = max(1, size)
	c = c.Bin(o.bin)
	o.bins = c.Configs()
	return c
}

// setMean gives a value without an error, such as one fixed by a sum rule, the smallest of the others.
func (o *observation) setMean(mean, errs []float64) {
	o.unit = cmp.Or(floats.Norm(mean, math.Inf(1)), 1)
	o.mean, o.errors = make([]float64, len(mean)), make([]float64, len(mean))
	smallest := math.Inf(1)
	for i, value := range mean {
		o.mean[i] = value / o.unit
		if len(errs) > 0 && errs[i] > 1e-3*leastError*math.Abs(value) {
			o.errors[i] = min(errs[i]/o.unit, 1/leastScale)
			smallest = min(smallest, o.errors[i])
		}
	}
	if o.errorsGiven = finite(smallest); !o.errorsGiven {
		smallest = guessedError
	}
	for i, value := range o.mean {
		o.errors[i] = max(cmp.Or(o.errors[i], smallest), leastError*math.Abs(value), leastScale)
	}
}

func (o *observation) correlateBins(bins sample.Correlator) error {
	deviations := mat.NewDense(o.bins, bins.Times, nil)
	norm := math.Sqrt(float64(o.bins) * float64(o.bins-1))
	deviations.Apply(func(bin, i int, _ float64) float64 {
		return (bins.Row(bin)[i]/o.unit - o.mean[i]) / o.errors[i] / norm
	}, deviations)
	var svd mat.SVD
	if !svd.Factorize(deviations, mat.SVDThinV) {
		return errors.New("the covariance of the bins could not be decomposed")
	}
	var vectors mat.Dense
	svd.VTo(&vectors)
	values := svd.Values(nil)
	floats.Mul(values, values)
	o.keepModes(values, func(k int) []float64 { return mat.Col(nil, k, &vectors) }, (o.bins-1)/binsPerMode, 0)
	return nil
}

func (o *observation) correlate(covariance []float64) error {
	size := len(o.mean)
	correlation := mat.NewSymDense(size, nil)
	for i := range size {
		for j := range i + 1 {
			correlation.SetSym(i, j, covariance[i*size+j]/(o.unit*o.errors[i])/(o.unit*o.errors[j]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return errors.New("the covariance could not be decomposed")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	slices.Reverse(values)
	// Negative eigenvalues show how far rounding has moved all of them.
	rounding := -values[size-1]
	if rounding > 0.01*values[0] {
		return errors.New("the covariance has a negative eigenvalue, so it is not a covariance; check the file")
	}
	o.keepModes(values, func(k int) []float64 { return mat.Col(nil, size-1-k, &vectors) }, size, 10*rounding)
	return nil
}

// keepModes takes the correlation matrix's eigenvalues in descending order. Few bins underestimate
// the small ones, so those beyond the trusted number are raised to the last trusted one. Singular
// directions get the weight of a single point: that keeps a sum rule without letting it dominate.
func (o *observation) keepModes(values []float64, vector func(k int) []float64, trusted int, rounding float64) {
	if !o.errorsGiven {
		return
	}
	null := max(nullEigenvalue*values[0], rounding)
	rank := 0
	for rank < len(values) && values[rank] > null {
		rank++
	}
	for k := range min(rank, trusted) {
		o.modes, o.gains = append(o.modes, vector(k)), append(o.gains, 1/math.Sqrt(values[k]))
	}
	if o.bins == 0 || rank < o.bins-1 {
		o.freedom = rank
	}
	if trusted < rank {
		o.restGain = o.gains[trusted-1]
		if o.bins <= len(o.mean) {
			// With more values than bins, even the last trusted eigenvalue is too large.
			rest := floats.Sum(values[trusted:]) / float64(o.freedom-trusted)
			o.restGain = 1 / math.Sqrt(min(values[trusted-1], 2*rest))
		}
	}
}

// whiten transforms v in place so that noise becomes independent, with unit variance. The
// transformation is symmetric, which keeps the values in their order in time.
func (o *observation) whiten(v []float64) []float64 {
	floats.Div(v, o.errors)
	if len(o.modes) == 0 {
		return v
	}
	scaled := slices.Clone(v)
	floats.Scale(o.restGain, v)
	for k, mode := range o.modes {
		simd.Axpy(v, (o.gains[k]-o.restGain)*simd.Dot(mode, scaled), mode)
	}
	return v
}
