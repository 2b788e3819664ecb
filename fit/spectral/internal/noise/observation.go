// Package noise says how uncertain the data are: from their errors, covariance or bins, and from
// their scatter about the best spectrum.
package noise

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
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

// Observation is a channel's mean and noise, in units of its largest value.
type Observation struct {
	Unit         float64
	Mean, Errors []float64
	ErrorsGiven  bool
	// KeepErrors forbids shrinking the errors to the scatter.
	KeepErrors bool
	// Freedom is the number of independent values.
	Freedom int
	// Bins is the number of measurements after binning by Bin, or 0 if only their mean is known.
	Bins, Bin int
	// Whitening divides by the errors, and then stretches each of the correlation matrix's modes
	// by its gain, and every other direction by restGain.
	modes    [][]float64
	gains    []float64
	restGain float64
}

// FromBins takes measurements of width values each, and averages every bin of them, or as many
// as their autocorrelation asks for if bin is 0.
func FromBins(values []float64, width, bin int) (*Observation, error) {
	o := &Observation{Freedom: width, restGain: 1}
	bins := o.rebin(sample.Correlator{Times: width, Values: values}, bin)
	o.setMean(bins.MeanAndError())
	return o, o.correlateBins(bins)
}

// FromMean takes values with a covariance, with errors, or with neither.
func FromMean(values, errs, covariance []float64) (*Observation, error) {
	width := len(values)
	o := &Observation{Freedom: width, restGain: 1}
	if len(covariance) == 0 {
		o.setMean(values, errs)
		return o, nil
	}
	errs = make([]float64, width)
	for i := range errs {
		errs[i] = math.Sqrt(covariance[i*width+i])
	}
	o.setMean(values, errs)
	return o, o.correlate(covariance)
}

// Independent reports whether each value is taken to have noise of its own.
func (o *Observation) Independent() bool { return len(o.modes) == 0 }

// Optimism is the factor by which a rise in χ² is overstated, once the errors have been scaled.
func (o *Observation) Optimism(scale float64) float64 {
	switch {
	case !o.ErrorsGiven:
		// Errors from the scatter are least sure at the ends, where they matter most. This allows them 15%.
		return 1.3
	case o.Bins == 0:
		return 1
	}
	// A covariance from N bins both inflates χ², and misweighs the fit, by about N/(N - modes).
	ratio := float64(o.Bins-1) / float64(o.Bins-1-len(o.modes))
	return ratio * ratio / max(1, scale*scale)
}

func (o *Observation) rebin(c sample.Correlator, size int) sample.Correlator {
	if size == 0 {
		if slow := sample.SlowestMode(c); slow.Significant() {
			size = min(int(math.Ceil(binsPerTau*slow.Tau)), c.Configs()/enoughBins)
		}
	}
	o.Bin = max(1, size)
	c = c.Bin(o.Bin)
	o.Bins = c.Configs()
	return c
}

// setMean gives a value without an error, such as one fixed by a sum rule, the smallest of the others.
func (o *Observation) setMean(mean, errs []float64) {
	o.Unit = cmp.Or(repro.MaxAbs(mean), 1)
	o.Mean, o.Errors = make([]float64, len(mean)), make([]float64, len(mean))
	smallest := math.Inf(1)
	for i, value := range mean {
		o.Mean[i] = value / o.Unit
		if len(errs) > 0 && errs[i] > 1e-3*leastError*math.Abs(value) {
			o.Errors[i] = min(errs[i]/o.Unit, 1/leastScale)
			smallest = min(smallest, o.Errors[i])
		}
	}
	if o.ErrorsGiven = simd.Finite(smallest); !o.ErrorsGiven {
		smallest = guessedError
	}
	for i, value := range o.Mean {
		o.Errors[i] = max(cmp.Or(o.Errors[i], smallest), leastError*math.Abs(value), leastScale)
	}
}

func (o *Observation) correlateBins(bins sample.Correlator) error {
	deviations := mat.NewDense(o.Bins, bins.Times, nil)
	norm := math.Sqrt(float64(o.Bins) * float64(o.Bins-1))
	deviations.Apply(func(bin, i int, _ float64) float64 {
		return (bins.Row(bin)[i]/o.Unit - o.Mean[i]) / o.Errors[i] / norm
	}, deviations)
	values, vectors, ok := linalg.Singular(deviations)
	if !ok {
		return errors.New("the covariance of the bins could not be decomposed")
	}
	floats.Mul(values, values)
	o.keepModes(values, func(k int) []float64 { return mat.Col(nil, k, vectors) }, (o.Bins-1)/binsPerMode, 0)
	return nil
}

func (o *Observation) correlate(covariance []float64) error {
	size := len(o.Mean)
	correlation := mat.NewSymDense(size, nil)
	for i := range size {
		for j := range i + 1 {
			correlation.SetSym(i, j, covariance[i*size+j]/(o.Unit*o.Errors[i])/(o.Unit*o.Errors[j]))
		}
	}
	values, vectors, ok := linalg.Eigen(correlation)
	if !ok {
		return errors.New("the covariance could not be decomposed")
	}
	slices.Reverse(values)
	// Negative eigenvalues show how far rounding has moved all of them.
	rounding := -values[size-1]
	if rounding > 0.01*values[0] {
		return errors.New("the covariance has a negative eigenvalue, so it is not a covariance; check the file")
	}
	o.keepModes(values, func(k int) []float64 { return mat.Col(nil, size-1-k, vectors) }, size, 10*rounding)
	return nil
}

// keepModes takes the correlation matrix's eigenvalues in descending order. Few bins underestimate
// the small ones, so those beyond the trusted number are raised to the last trusted one. Singular
// directions get the weight of a single point: that keeps a sum rule without letting it dominate.
func (o *Observation) keepModes(values []float64, vector func(k int) []float64, trusted int, rounding float64) {
	if !o.ErrorsGiven {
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
	if o.Bins == 0 || rank < o.Bins-1 {
		o.Freedom = rank
	}
	if trusted < rank {
		o.restGain = o.gains[trusted-1]
		if o.Bins <= len(o.Mean) {
			// With more values than bins, even the last trusted eigenvalue is too large.
			rest := repro.Sum(values[trusted:]) / float64(o.Freedom-trusted)
			o.restGain = 1 / math.Sqrt(min(values[trusted-1], 2*rest))
		}
	}
}

// Whiten transforms v in place so that noise becomes independent, with unit variance. The
// transformation is symmetric, which keeps the values in their order in time.
func (o *Observation) Whiten(v []float64) []float64 {
	floats.Div(v, o.Errors)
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

// CountMirrorOnce widens the errors if each run of so many values reads the same backwards, up to
// a sign, as symmetrised data do. It reports whether they did.
func (o *Observation) CountMirrorOnce(points int) bool {
	const rounding = 1e-12
	for run := range slices.Chunk(o.Mean, points) {
		for i, value := range run {
			if math.Abs(math.Abs(value)-math.Abs(run[points-1-i])) > rounding*math.Abs(value) {
				return false
			}
		}
	}
	floats.Scale(math.Sqrt2, o.Errors)
	o.Freedom = (o.Freedom + 1) / 2
	return true
}
