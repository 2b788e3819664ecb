package repro

import "math"

// Mean returns the mean of the values.
func Mean(values []float64) float64 { return Sum(values) / float64(len(values)) }

// Covariance returns the unbiased covariance of a and b[:len(a)].
func Covariance(a, b []float64) float64 {
	meanA, meanB, sum := Mean(a), Mean(b[:len(a)]), 0.0
	for i := range a {
		sum += float64((a[i] - meanA) * (b[i] - meanB))
	}
	return sum / float64(len(a)-1)
}

// Variance returns the unbiased variance.
func Variance(values []float64) float64 { return Covariance(values, values) }

// StdDev returns the root of [Variance].
func StdDev(values []float64) float64 { return math.Sqrt(Variance(values)) }

// Correlation returns Pearson's coefficient.
func Correlation(a, b []float64) float64 { return Covariance(a, b) / StdDev(a) / StdDev(b) }
