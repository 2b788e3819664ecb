package sample

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

// Drifts reports whether the measurements trend along a Monte Carlo history, as they do before it
// is thermalised. Each third of the time range, and the first slices, which are the most precise,
// are tested for a steady slope and for a transient.
func (c Correlator) Drifts() bool {
	const (
		// All are set by judgement. A history must be this long to show a trend.
		shortest = 8
		// chance is each test's rate of false alarms. A history takes 15 tests.
		chance = 1e-4
		// Trends decay over these shares of the history. The first makes a straight line.
		steady, slow, fast = 10, 0.2, 0.05
	)
	s := c.standardized()
	histories := s.windowAverages()
	for _, slice := range s.varying[:min(2, len(s.varying))] {
		histories = append(histories, s.history(slice))
	}
	first := 0
	for _, length := range c.histories() {
		from := first
		if first += length; length < shortest {
			continue
		}
		for _, decay := range []float64{steady, slow, fast} {
			trend := newTrend(length, max(2, decay*float64(length)))
			if slices.ContainsFunc(histories, func(history []float64) bool { return trend.chance(history[from:first]) < chance }) {
				return true
			}
		}
	}
	return false
}

// trend is the curve exp(-i/decay), with room for the residuals of a fit to it.
type trend struct {
	curve, residuals []float64
	mean, variance   float64
}

func newTrend(length int, decay float64) trend {
	curve := make([]float64, length)
	for i := range curve {
		curve[i] = repro.Exp(-float64(i) / decay)
	}
	return trend{curve, make([]float64, length), repro.Mean(curve), repro.Variance(curve)}
}

// chance is the probability that noise mimics the trend this well. The residuals' memory
// reduces the number of independent measurements.
func (t trend) chance(history []float64) float64 {
	n, residuals := float64(len(history)), t.residuals
	slope := repro.Covariance(t.curve, history) / t.variance
	offset := repro.Mean(history) - float64(slope*t.mean)
	for i := range residuals {
		residuals[i] = history[i] - offset - float64(slope*t.curve[i])
	}
	memory := 1.0
	if a := integrate([][]float64{residuals}, []int{len(history)}); a.evidence > 1 {
		memory = 2 * a.Tau
	}
	pull := slope * math.Sqrt((n-2)*t.variance/(memory*repro.Variance(residuals)))
	if math.IsNaN(pull) {
		return 1
	}
	return 2 * repro.Student(max(2, n/memory-2)).Survival(math.Abs(pull))
}

// Outliers lists the configurations, counting from 0, that lie far outside the scatter of the
// others and make up much of some slice's variance.
func (c Correlator) Outliers() []int {
	const ( // The limits are set by judgement: lower ones would name the ordinary tails of the noise.
		fewest      = 8
		leastShare  = 0.1    // of the variance
		leastPull   = 12     // in robust standard deviations; correlators have heavy tails by nature
		madToSpread = 1.4826 // for a Gaussian
	)
	n := c.Configs()
	if n < fewest {
		return nil
	}
	var outliers []int
	s, threshold := c.standardized(), math.Sqrt(leastShare*float64(n-1))
	for _, slice := range s.reaching(threshold) {
		history := s.history(slice)
		centre := median(history)
		distances := make([]float64, n)
		for i, value := range history {
			distances[i] = math.Abs(value - centre)
		}
		spread := madToSpread * median(distances)
		for i, distance := range distances {
			if math.Abs(history[i]) >= threshold && distance > leastPull*spread {
				outliers = append(outliers, i)
			}
		}
	}
	slices.Sort(outliers)
	return slices.Compact(outliers)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
