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
	histories := c.standardized()
	for _, history := range append(windowAverages(histories), histories[:min(2, len(histories))]...) {
		for _, length := range c.histories() {
			replica := history[:length]
			history = history[length:]
			if length < shortest {
				continue
			}
			for _, decay := range []float64{steady, slow, fast} {
				if trendChance(replica, max(2, decay*float64(length))) < chance {
					return true
				}
			}
		}
	}
	return false
}

// trendChance is the probability that noise mimics exp(-i/decay) this well. The residuals' memory
// reduces the number of independent measurements.
func trendChance(history []float64, decay float64) float64 {
	n := float64(len(history))
	trend, residuals := make([]float64, len(history)), make([]float64, len(history))
	for i := range trend {
		trend[i] = repro.Exp(-float64(i) / decay)
	}
	slope := repro.Covariance(trend, history) / repro.Variance(trend)
	offset := repro.Mean(history) - float64(slope*repro.Mean(trend))
	for i := range residuals {
		residuals[i] = history[i] - offset - float64(slope*trend[i])
	}
	memory := 1.0
	if a := integrate([][]float64{residuals}, []int{len(history)}); a.evidence > 1 {
		memory = 2 * a.Tau
	}
	pull := slope * math.Sqrt((n-2)*repro.Variance(trend)/(memory*repro.Variance(residuals)))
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
	for _, history := range c.standardized() {
		threshold := math.Sqrt(leastShare * float64(n-1))
		if max(slices.Max(history), -slices.Min(history)) < threshold {
			continue
		}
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
