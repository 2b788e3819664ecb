// Package grid lays out frequencies, and does the calculus of a spectrum on them.
package grid

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// Grid is an ascending list of frequencies. The unknowns of every method are the weights
// S(ω)·Δω at these frequencies.
type Grid []float64

// Uniform is evenly spaced.
func Uniform(low, high float64, points int) Grid {
	g := repro.Span(make([]float64, points), low, high)
	g[points-1] = high
	return g
}

// Refined is evenly spaced within about core of ω = 0, and logarithmic outside.
func Refined(low, high, core float64, points int) Grid {
	g := Uniform(repro.Asinh(low/core), repro.Asinh(high/core), points)
	for j, u := range g {
		g[j] = core * repro.Sinh(u)
	}
	g[0], g[points-1] = low, high
	return g
}

// WithDetail is refined just enough to show the given detail at ω = 0.
func WithDetail(low, high, detail float64, points int) Grid {
	steps := float64(points - 1)
	// The spacing at ω = 0 shrinks with the core.
	core := (high - low) / 8
	for range 60 {
		if core*(repro.Asinh(high/core)-repro.Asinh(low/core))/steps <= detail/2 {
			break
		}
		core *= 0.8
	}
	return Refined(low, high, core, points)
}

// Widths returns the Δω of the trapezoid rule.
func (g Grid) Widths() []float64 {
	widths := make([]float64, len(g))
	for j := range g {
		widths[j] = (g[min(j+1, len(g)-1)] - g[max(j-1, 0)]) / 2
	}
	return widths
}

func (g Grid) Span() float64 { return g[len(g)-1] - g[0] }

// MeanAndSpread returns the mean and the standard deviation of ω under the weights.
func (g Grid) MeanAndSpread(weights []float64) (mean, spread float64) {
	total := repro.Sum(weights)
	mean = simd.Dot(g, weights) / total
	for j, omega := range g {
		spread += float64(weights[j] / total * (omega - mean) * (omega - mean))
	}
	return mean, math.Sqrt(spread)
}

// Quantile returns the frequency below which the given share of the weight lies.
func (g Grid) Quantile(weights []float64, share float64) float64 {
	left := share * repro.Sum(weights)
	for j, weight := range weights {
		if left -= weight; left <= 0 {
			return g[j]
		}
	}
	return g[len(g)-1]
}

// Blur spreads the weights by about width, and keeps their sum. It takes a few implicit steps of
// diffusion, which suit any grid and cost little.
func (g Grid) Blur(weights []float64, width float64) []float64 {
	const steps = 4
	n, widths := len(g), g.Widths()
	// links[j] joins points j-1 and j, and pivots factorises the tridiagonal system.
	links, pivots := make([]float64, n+1), make([]float64, n)
	for j := 1; j < n; j++ {
		links[j] = width * width / (2 * steps) / (g[j] - g[j-1])
	}
	for j := range n {
		pivots[j] = widths[j] + links[j] + links[j+1]
		if j > 0 {
			pivots[j] -= links[j] * links[j] / pivots[j-1]
		}
	}
	blurred := append(make([]float64, 0, n), weights...)
	for range steps {
		for j := 1; j < n; j++ {
			blurred[j] += blurred[j-1] * links[j] / pivots[j-1]
		}
		density := 0.0
		for j := n - 1; j >= 0; j-- {
			density = (blurred[j] + float64(links[j+1]*density)) / pivots[j]
			blurred[j] = density * widths[j]
		}
	}
	return blurred
}

// Smooth applies three-point averages in place, and leaves the end points alone.
func Smooth(spectrum []float64, passes int) {
	for range passes {
		before := spectrum[0]
		for j := 1; j < len(spectrum)-1; j++ {
			before, spectrum[j] = spectrum[j], (before+spectrum[j]+spectrum[j+1])/3
		}
	}
}

// Apex places a maximum between grid points, by the parabola through its neighbours.
func (g Grid) Apex(spectrum []float64, top int) float64 {
	if top == 0 || top == len(g)-1 || slices.Max(spectrum[top-1:top+2]) > spectrum[top] {
		return g[top]
	}
	rise := (spectrum[top] - spectrum[top-1]) / (g[top] - g[top-1])
	fall := (spectrum[top] - spectrum[top+1]) / (g[top+1] - g[top])
	if rise+fall == 0 {
		return g[top]
	}
	return float64((g[top-1]+g[top])/2) + (g[top+1]-g[top-1])/2*rise/(rise+fall)
}

// HalfWay returns where the spectrum first falls to half its height at top, on the way to end.
func (g Grid) HalfWay(spectrum []float64, top, end int) float64 {
	half, direction := float64(spectrum[top]/2), 1
	if end < top {
		direction = -1
	}
	for j := top; j != end; j += direction {
		if next := j + direction; spectrum[next] < half {
			return g[j] + (g[next]-g[j])*(spectrum[j]-half)/(spectrum[j]-spectrum[next])
		}
	}
	return g[end]
}

// With adds frequencies to a copy of the grid.
func (g Grid) With(more ...float64) Grid {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(g, more))))
}

// Around divides in four the cells on either side of each positive weight. A level that falls
// between two frequencies is otherwise too broad for precise data.
func (g Grid) Around(weights []float64) Grid {
	const parts = 4
	var more []float64
	for j := 1; j < len(g); j++ {
		for k := 1.0; k < parts && (weights[j-1] > 0 || weights[j] > 0); k++ {
			more = append(more, float64(g[j-1])+float64((g[j]-g[j-1])*k/parts))
		}
	}
	return g.With(more...)
}

// Index returns the place of the first frequency that is not below omega.
func (g Grid) Index(omega float64) int {
	j, _ := slices.BinarySearch(g, omega)
	return j
}

// Map lists a function's values.
func (g Grid) Map(f func(omega float64) float64) []float64 {
	values := make([]float64, len(g))
	for j, omega := range g {
		values[j] = f(omega)
	}
	return values
}

// Hilbert returns, for each spectrum S, the principal value of ∫ S(x)/(ω - x) dx at each
// frequency. It is exact for an S that is linear between them, and falls to 0 one step beyond
// either end. Such an S is a sum of ramps, one for each change of slope.
func (g Grid) Hilbert(spectra ...[]float64) [][]float64 {
	n := len(g)
	knots := slices.Concat([]float64{2*g[0] - g[1]}, g, []float64{2*g[n-1] - g[n-2]})
	kinks, transforms := make([][]float64, len(spectra)), make([][]float64, len(spectra))
	for i, spectrum := range spectra {
		values := slices.Concat([]float64{0}, spectrum, []float64{0})
		kinks[i], transforms[i] = make([]float64, n+2), make([]float64, n)
		for k := range n + 1 {
			slope := (values[k+1] - values[k]) / (knots[k+1] - knots[k])
			kinks[i][k] += slope
			kinks[i][k+1] -= slope
		}
	}
	for j, omega := range g {
		ramps := knots.Map(func(knot float64) float64 {
			if knot == omega {
				return 0
			}
			return (omega - knot) * repro.Log(math.Abs(omega-knot)/g.Span())
		})
		for i := range spectra {
			transforms[i][j] = simd.Dot(ramps, kinks[i])
		}
	}
	return transforms
}
