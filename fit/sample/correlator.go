// Package sample holds Monte Carlo measurements of correlators and the statistics that need no
// model: symmetry, folding, binning, autocorrelation, covariance and the variational method.
//
// No function changes the values that it is given.
package sample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Correlator is a table of measurements, configurations × time slices.
type Correlator struct {
	Name string
	// FirstT is the time of the first column.
	FirstT int
	// Times is the number of columns.
	Times int
	// Values holds one configuration after another. All are finite, except that a slice which
	// was never measured is NaN on every configuration.
	Values []float64
	// Period is the lattice's time extent where the file records it, and otherwise 0.
	Period int
	// Replicas gives the lengths of independent Monte Carlo histories stored one after another.
	// Nil means a single history.
	Replicas []int
	// Ensemble labels the configurations. Correlators with one label and equally many rows are
	// taken to be measured on the same configurations, and are resampled together.
	Ensemble string
	// Gaussian marks rows that are not measurements but stand for a given mean and covariance:
	// their mean, and their sample covariance divided by their number, equal those exactly.
	Gaussian bool
}

// Configs returns the number of rows.
func (c Correlator) Configs() int {
	if c.Times == 0 {
		return 0
	}
	return len(c.Values) / c.Times
}

// Row returns one configuration's values, without copying.
func (c Correlator) Row(config int) []float64 {
	return c.Values[config*c.Times : (config+1)*c.Times]
}

// MeanAndError returns each slice's mean and its standard error, ignoring autocorrelation.
func (c Correlator) MeanAndError() (mean, stdErr []float64) {
	n := c.Configs()
	mean, stdErr = make([]float64, c.Times), make([]float64, c.Times)
	// Working in units of the largest value keeps squares of 1e-200 from underflowing.
	units := slices.Repeat([]float64{math.SmallestNonzeroFloat64}, c.Times)
	for config := range n {
		row := c.Values[config*c.Times:][:c.Times]
		floats.Add(mean, row)
		for t, value := range row {
			if value > units[t] || value < -units[t] {
				units[t] = math.Abs(value)
			}
		}
	}
	for t := range mean {
		mean[t] /= float64(n)
	}
	if n < 2 {
		return mean, stdErr
	}
	deviations := make([]float64, c.Times)
	for config := range n {
		floats.Div(floats.SubTo(deviations, c.Values[config*c.Times:][:c.Times], mean), units)
		for t, deviation := range deviations {
			stdErr[t] += float64(deviation * deviation)
		}
	}
	for t, squares := range stdErr {
		stdErr[t] = units[t] * math.Sqrt(squares/float64(n*(n-1)))
	}
	return mean, stdErr
}
