// Package evidence asks the numbers themselves what their axes mean. Time is the axis along which
// they decay smoothly, and configurations the one along which they only scatter.
//
// Everything here works on the logarithm of the magnitude, in which a correlator is nearly a
// straight line, and on a bounded sample of the numbers.
package evidence

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

const (
	// mostSteps and mostLines bound the sample: so many steps along an axis, each averaged over so
	// many lines. Pure noise then moves a profile by 1.1/√128 = 0.1.
	mostSteps, mostLines = 255, 128
	// leastSteps is the shortest axis that can show a decay, or be taken for configurations without
	// being first.
	leastSteps = 4
	// FewConfigs is fewer than any ensemble that is worth a fit, and more than most sets of operators.
	FewConfigs = 16
	// leastFall is a factor of 2, which the lightest mesons reach and a thermalised history does not.
	leastFall = 0.7
	// widestScatter is a factor of 1.6 between typical configurations, on all slices at once. Single
	// point sources reach about 0.3.
	widestScatter = 0.5
	// smoothness bounds the roughness of a decay. That of white noise is 2, and that of a contact
	// term alone is 1.
	smoothness = 1.15
	// historyRoughness is about the least that a Monte Carlo history has: that of τ_int = 8.
	historyRoughness = 0.25
)

// Grid is an array in memory.
type Grid struct {
	Values         []float64
	Shape, Strides []int
}

// Matrix is a Grid of rows.
func Matrix(values []float64, width int) Grid {
	return Grid{Values: values, Shape: []int{len(values) / width, width}, Strides: []int{width, 1}}
}

// Trend says how the typical magnitude changes along an axis.
type Trend struct {
	// Profile holds the mean of log|value| at each step that is not all zeros or NaN.
	Profile []float64
	// peaks holds the logarithm of the mean |value|, which the largest and most precise slices decide.
	peaks []float64
	// flips says that some steps are positive throughout, and others negative.
	flips bool
}

// lines returns the starts of a sample of the lines that run along the given axes.
func (g Grid) lines(count int, along ...int) []int {
	total := 1
	for axis, length := range g.Shape {
		if !slices.Contains(along, axis) {
			total *= length
		}
	}
	starts := make([]int, min(count, total))
	for k := range starts {
		const prime = 2654435761 // Its multiples visit every line once, and in no regular order.
		rest := k * prime % total
		for axis, length := range g.Shape {
			if !slices.Contains(along, axis) {
				starts[k], rest = starts[k]+rest%length*g.Strides[axis], rest/length
			}
		}
	}
	return starts
}

// Trend measures one axis.
func (g Grid) Trend(axis int) Trend {
	starts, skip := g.lines(mostLines, axis), (g.Shape[axis]/(mostSteps+1))|1
	var t Tally
	values := make([]float64, len(starts))
	for i := 0; i < g.Shape[axis]; i += skip {
		for k, start := range starts {
			values[k] = g.Values[start+i*g.Strides[axis]]
		}
		t.Add(values)
	}
	return t.Trend
}

// Tally builds a Trend one step at a time.
type Tally struct {
	Trend
	positive, negative bool
}

// Add takes the values at the next step.
func (t *Tally) Add(values []float64) {
	sum, sizes, signs, used := 0.0, 0.0, 0.0, 0.0
	for _, value := range values {
		if size := math.Abs(value); size > 0 && size <= math.MaxFloat64 {
			sum, sizes, signs, used = sum+float64(roughLog(size)), sizes+size, signs+math.Copysign(1, value), used+1
		}
	}
	if used > 0 {
		const throughout = 0.8
		t.Profile, t.peaks = append(t.Profile, sum/used), append(t.peaks, roughLog(sizes/used))
		t.positive, t.negative = t.positive || signs > throughout*used, t.negative || signs < -throughout*used
		t.flips = t.positive && t.negative
	}
}

// roughLog is within 0.006 of the logarithm, and several times faster.
func roughLog(x float64) float64 {
	bits := math.Float64bits(x)
	fraction := float64(bits&(1<<52-1)) / (1 << 52)
	return math.Ln2 * (float64(int(bits>>52)-1023) + float64(fraction) + float64(0.3466*fraction*(1-float64(fraction))))
}

// Spread is the standard deviation of the profile.
func (t Trend) Spread() float64 {
	if len(t.Profile) < 2 {
		return 0
	}
	return repro.StdDev(t.Profile)
}

// typicalSpread is a spread that a few exceptional configurations do not change.
func typicalSpread(values []float64) float64 {
	if len(values) < 2*leastSteps {
		return Trend{Profile: values}.Spread()
	}
	const quartilesToSpread = 1.349 // for a Gaussian
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)*3/4] - sorted[len(sorted)/4]) / quartilesToSpread
}

// roughness is von Neumann's ratio of the squared steps to the variance. Steps of two count too,
// because a staggered correlator is smooth only on every second slice.
func roughness(p []float64) float64 {
	least := math.Inf(1)
	for lag := 1; lag <= 2 && len(p) >= lag*lag*2; lag++ {
		sum := 0.0
		for i := lag; i < len(p); i++ {
			sum += float64((p[i] - p[i-lag]) * (p[i] - p[i-lag]))
		}
		least = min(least, sum/float64(len(p)-lag)/repro.Variance(p))
	}
	return least
}

// Smooth is true of a decay, of the plateau of a three-point function, and of a drifting history.
// It overlooks the two dips of an odd correlator, at its source and its middle.
func (t Trend) Smooth() bool {
	if len(t.Profile) < leastSteps {
		return false
	}
	rough := roughness(t.Profile)
	if len(t.Profile) >= 2*leastSteps {
		dip := slices.Sorted(slices.Values(t.Profile))[1]
		rough = min(rough, 2*roughness(slices.DeleteFunc(slices.Clone(t.Profile), func(p float64) bool { return p <= dip })))
	}
	return rough < smoothness
}

// Decays is true of a smooth change that noise does not explain.
func (t Trend) Decays() bool {
	if !t.Smooth() {
		return false
	}
	// A long history with a memory is smooth as well, and wanders further than a short one.
	const long, wandering = 2 * FewConfigs, 3 * leastFall
	fall := min(slices.Max(t.Profile)-slices.Min(t.Profile), 2*(slices.Max(t.peaks)-slices.Min(t.peaks)))
	if len(t.Profile) >= long && roughness(t.Profile) > historyRoughness {
		return fall > wandering
	}
	return fall > leastFall || t.graceful()
}

// graceful is true of a curve that keeps its direction from step to step, however slight its fall.
// For noise, with or without a memory, the changes of slope are 2 to 3 times the slopes in square.
func (t Trend) graceful() bool {
	p, slopes, bends := t.Profile, 0.0, 0.0
	for i := 2; i < len(p); i++ {
		slope, bend := p[i]-p[i-1], p[i]-2*p[i-1]+p[i-2]
		slopes, bends = slopes+float64(slope*slope), bends+float64(bend*bend)
	}
	return len(p) >= 2*leastSteps && bends < slopes/3
}

// IsTimeBeside is true if this axis is more like time than one that only scatters could be.
func (t Trend) IsTimeBeside(config Trend) bool {
	return t.Outweighs(config) && (t.Decays() || t.Smooth() && t.Changes() || t.wild())
}

// MayBeTimeBeside also allows a decay that is only somewhat larger than the other axis's scatter.
func (t Trend) MayBeTimeBeside(config Trend) bool {
	return t.IsTimeBeside(config) || t.Decays() && t.Spread() > 2*config.scatter()
}

// wild is true of a change beyond that of pure noise, whose logarithm scatters by 1.1. An odd
// correlator on few slices is wild without being smooth.
func (t Trend) wild() bool { return len(t.Profile) >= leastSteps && t.scatter() > 1.3 }

// Orderly is true of large differences in an order that no Monte Carlo history has.
func (t Trend) Orderly() bool {
	const ramp = 2.5 // over the length, it bounds the roughness of a few steps in a line
	return t.Differs() && t.Smooth() && roughness(t.Profile) < max(historyRoughness, ramp/float64(len(t.Profile)))
}

// Changes is true if the values typically differ by over a tenth.
func (t Trend) Changes() bool { return t.Spread() > 0.1 }

// Differs is true if the steps are too unlike one another to be configurations.
func (t Trend) Differs() bool {
	return typicalSpread(t.Profile) > widestScatter || t.flips && len(t.Profile) < FewConfigs
}

// Outweighs is true if the values change far more along this axis than along the other.
func (t Trend) Outweighs(other Trend) bool {
	const clearly = 4
	return t.Spread() > clearly*other.scatter()
}

// scatter is the spread, unless that comes from slices that are lost in noise.
func (t Trend) scatter() float64 { return min(t.Spread(), Trend{Profile: t.peaks}.Spread()) }

// remembers says whether the noise at a step resembles that at the next more than that further
// off, as it does in time.
func (g Grid) remembers(axis, config int) bool {
	const clearly, lines = 0.25, 4
	length, configs := g.Shape[axis], min(g.Shape[config], mostLines)
	if length < leastSteps || configs < FewConfigs/2 {
		return false
	}
	history := func(start, step int) []float64 {
		values := make([]float64, configs)
		for i := range values {
			values[i] = g.Values[start+step*g.Strides[axis]+i*g.Strides[config]]
		}
		return values
	}
	// A periodic correlator resembles itself again at the far end.
	far := max(length/3, leastSteps-1)
	sum, used := 0.0, 0.0
	for _, start := range g.lines(lines, axis, config) {
		for step := range min(length-far, lines) {
			here := history(start, step)
			gain := math.Abs(repro.Correlation(here, history(start, step+1))) - math.Abs(repro.Correlation(here, history(start, step+far)))
			if !math.IsNaN(gain) {
				sum, used = sum+gain, used+1
			}
		}
	}
	return sum > clearly*used
}
