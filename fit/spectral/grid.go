package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// grid is an ascending list of frequencies. The unknowns of every method are the weights
// S(ω)·Δω at these frequencies.
type grid []float64

func uniformGrid(low, high float64, points int) grid {
	g := floats.Span(make([]float64, points), low, high)
	g[points-1] = high
	return g
}

// refinedGrid is evenly spaced within about core of ω = 0, and logarithmic outside.
func refinedGrid(low, high, core float64, points int) grid {
	g := uniformGrid(math.Asinh(low/core), math.Asinh(high/core), points)
	for j, u := range g {
		g[j] = core * math.Sinh(u)
	}
	g[0], g[points-1] = low, high
	return g
}

// gridWithDetail is refined just enough to show the given detail at ω = 0.
func gridWithDetail(low, high, detail float64, points int) grid {
	steps := float64(points - 1)
	// The spacing at ω = 0 shrinks with the core.
	core := (high - low) / 8
	for range 60 {
		if core*(math.Asinh(high/core)-math.Asinh(low/core))/steps <= detail/2 {
			break
		}
		core *= 0.8
	}
	return refinedGrid(low, high, core, points)
}

// widths returns the Δω of the trapezoid rule.
func (g grid) widths() []float64 {
	widths := make([]float64, len(g))
	for j := range g {
		widths[j] = (g[min(j+1, len(g)-1)] - g[max(j-1, 0)]) / 2
	}
	return widths
}

func (g grid) span() float64 { return g[len(g)-1] - g[0] }

// meanAndSpread returns the mean and the standard deviation of ω under the weights.
func (g grid) meanAndSpread(weights []float64) (mean, spread float64) {
	total := floats.Sum(weights)
	mean = floats.Dot(g, weights) / total
	for j, omega := range g {
		spread += weights[j] / total * (omega - mean) * (omega - mean)
	}
	return mean, math.Sqrt(spread)
}

// quantile returns the frequency below which the given share of the weight lies.
func (g grid) quantile(weights []float64, share float64) float64 {
	left := share * floats.Sum(weights)
	for j, weight := range weights {
		if left -= weight; left <= 0 {
			return g[j]
		}
	}
	return g[len(g)-1]
}

// blur spreads the weights by about width, and keeps their sum. It takes a few implicit steps of
// diffusion, which suit any grid and cost little.
func (g grid) blur(weights []float64, width float64) []float64 {
	const steps = 4
	n, widths := len(g), g.widths()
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
			density = (blurred[j] + links[j+1]*density) / pivots[j]
			blurred[j] = density * widths[j]
		}
	}
	return blurred
}

// smooth applies three-point averages in place, and leaves the end points alone.
func smooth(spectrum []float64, passes int) {
	for range passes {
		before := spectrum[0]
		for j := 1; j < len(spectrum)-1; j++ {
			before, spectrum[j] = spectrum[j], (before+spectrum[j]+spectrum[j+1])/3
		}
	}
}
