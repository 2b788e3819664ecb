package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// leastDip is the fall, as a share of its height, that sets a peak off from a higher one.
	leastDip = 0.05
	// leastPeakWeight is the share of the weight below which a maximum is a ripple.
	leastPeakWeight = 0.01
	// raggedness is the dip, in standard errors, that an average of spiky reconstructions shows
	// by chance somewhere along the range.
	raggedness = 6
	// provenDip is the rise in χ², on filling a dip, above which the dip counts as real.
	provenDip = 10
	// shapeError is how far, in widths, a peak's unknown shape typically moves its maximum.
	shapeError = 0.1
)

// summit is a local maximum, and the saddle that joins it to higher ground, or -1 for the highest.
type summit struct{ top, saddle int }

func (p *Problem) peaks(c Curve, samples [][]float64) []Peak {
	summits := p.summits(c)
	peaks := make([]Peak, len(summits))
	for i, s := range summits {
		from, to := basin(c.Spectrum, summits, i)
		peak := Peak{
			Position: p.omega.apex(c.Spectrum, s.top),
			StatError: deviation(samples, func(sample []float64) float64 {
				return p.omega.apex(sample, from+floats.MaxIdx(sample[from:to]))
			}),
			Height:   c.Spectrum[s.top],
			Width:    p.omega.halfWay(c.Spectrum, s.top, to-1) - p.omega.halfWay(c.Spectrum, s.top, from),
			Weight:   p.weightBetween(from, to, c.Spectrum, samples),
			Resolved: s.saddle < 0 || p.needed(c.Spectrum, s, from, to),
		}
		peak.Error = math.Hypot(peak.StatError, shapeError*peak.Width)
		peaks[i] = peak
	}
	return peaks
}

// summits lists the maxima that stand out and carry weight.
func (p *Problem) summits(c Curve) []summit {
	var summits []summit
	for top, height := range c.Spectrum {
		s, isMaximum := climb(c.Spectrum, top)
		if !isMaximum {
			continue
		}
		dip := leastDip * height
		if !resampled(c.Method) && s.saddle >= 0 {
			dip = max(dip, raggedness*max(c.Error[top], c.Error[s.saddle])/math.Sqrt(float64(c.Samples)))
		}
		if s.saddle < 0 || height-c.Spectrum[s.saddle] > dip {
			summits = append(summits, s)
		}
	}
	var heavy []summit
	for i, s := range summits {
		if from, to := basin(c.Spectrum, summits, i); p.weightBetween(from, to, c.Spectrum, nil).Value >= leastPeakWeight*c.Weight.Value {
			heavy = append(heavy, s)
		}
	}
	return heavy
}

// climb finds the highest of the passes from top to higher ground. Of equal heights the left counts
// as the higher.
func climb(spectrum []float64, top int) (s summit, isMaximum bool) {
	s = summit{top, -1}
	for _, direction := range []int{-1, 1} {
		lowest := top
		for j := top + direction; j >= 0 && j < len(spectrum); j += direction {
			if spectrum[j] > spectrum[top] || (spectrum[j] == spectrum[top] && direction < 0) {
				if lowest == top {
					return s, false
				}
				if s.saddle < 0 || spectrum[lowest] > spectrum[s.saddle] {
					s.saddle = lowest
				}
				break
			}
			if spectrum[j] < spectrum[lowest] {
				lowest = j
			}
		}
	}
	return s, true
}

// needed reports whether the data insist on the dip between a summit and higher ground. They do if
// no spectrum fits that rises steadily along its slope.
// Resampling cannot show this: it reproduces a method's ripples too.
func (p *Problem) needed(spectrum []float64, s summit, from, to int) bool {
	start, end, direction := s.slope(spectrum, from, to)
	// Imaginary parts alone cannot tell a peak from its mirror image, so only its own side may stand in.
	mirrored := p.settings.kernel().complex && len(p.setup.Mean) == len(p.channel.Data.Points)
	// A rising spectrum is a sum of steps, each of which runs on to the end of the stretch.
	rows := make([][]float64, p.rank)
	for k, row := range p.setup.Rows {
		rows[k] = slices.Clone(row)
		for j, omega := range p.omega {
			if mirrored && omega*p.omega[s.top] < 0 {
				rows[k][j] = 0
			}
		}
		step := 0.0
		for j := end; (j-start)*direction >= 0; j -= direction {
			step += rows[k][j] * p.widths[j]
			rows[k][j] = step
		}
	}
	_, misfit := leastMisfit(rows, p.setup.Target)
	return misfit > p.setup.Floor+provenDip
}

// slope returns the stretch from the far side of the summit's basin to half way up the higher peak.
func (s summit) slope(spectrum []float64, from, to int) (start, end, direction int) {
	start, end, direction = from, s.saddle, 1
	if s.saddle < s.top {
		start, direction = to-1, -1
	}
	higher := s.saddle
	for next := higher + direction; next >= 0 && next < len(spectrum); next += direction {
		if spectrum[higher] >= spectrum[s.top] && spectrum[next] <= spectrum[higher] {
			break
		}
		higher = next
	}
	for end != higher && spectrum[end] < (spectrum[higher]+spectrum[s.saddle])/2 {
		end += direction
	}
	return start, end, direction
}

// basin returns the points from the minimum left of summit i up to, but without, that on its right.
func basin(spectrum []float64, summits []summit, i int) (from, to int) {
	valley := func(left, right summit) int {
		return left.top + 1 + floats.MinIdx(spectrum[left.top+1:right.top])
	}
	to = len(spectrum)
	if i > 0 {
		from = valley(summits[i-1], summits[i])
	}
	if i+1 < len(summits) {
		to = valley(summits[i], summits[i+1])
	}
	return from, to
}

// apex places a maximum between grid points, by the parabola through its neighbours.
func (g grid) apex(spectrum []float64, top int) float64 {
	if top == 0 || top == len(g)-1 || slices.Max(spectrum[top-1:top+2]) > spectrum[top] {
		return g[top]
	}
	rise := (spectrum[top] - spectrum[top-1]) / (g[top] - g[top-1])
	fall := (spectrum[top] - spectrum[top+1]) / (g[top+1] - g[top])
	if rise+fall == 0 {
		return g[top]
	}
	return (g[top-1]+g[top])/2 + (g[top+1]-g[top-1])/2*rise/(rise+fall)
}

// halfWay returns where the spectrum first falls to half its height at top, on the way to end.
func (g grid) halfWay(spectrum []float64, top, end int) float64 {
	half, direction := spectrum[top]/2, 1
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
