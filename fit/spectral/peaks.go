package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

const (
	// leastDip is the fall, as a share of its height, that sets a peak off from a higher one.
	leastDip = 0.05
	// leastPeakWeight is the share of the weight below which a maximum is a ripple.
	leastPeakWeight = 0.01
	// raggedness is the dip, in standard errors, that an average of spiky reconstructions shows
	// by chance somewhere along the range.
	raggedness = 6
	// shapeError is how far, in widths, a peak's unknown shape typically moves its maximum.
	shapeError = 0.1
)

// summit is a local maximum, and the saddle that joins it to higher ground, or -1 for the highest.
type summit struct{ top, saddle int }

// peaks finds the maxima of a curve's modulus. The curve is in the units of the weights.
func (p *Problem) peaks(c Curve, samples [][]float64, bounds *bounder) []Peak {
	signed := c.Spectrum
	c.Spectrum = moduli(signed)
	summits := p.summits(c)
	peaks, hills := make([]Peak, len(summits)), make([]hill, len(summits))
	for i, s := range summits {
		from, to := basin(c.Spectrum, summits, i)
		peak := Peak{
			Position: p.omega.Apex(c.Spectrum, s.top),
			StatError: deviation(samples, func(sample []float64) float64 {
				sample = moduli(sample)
				return p.omega.Apex(sample, from+floats.MaxIdx(sample[from:to]))
			}),
			Low: p.omega.HalfWay(c.Spectrum, s.top, from), High: p.omega.HalfWay(c.Spectrum, s.top, to-1),
			Height: signed[s.top],
		}
		hills[i] = hill{peak: i, from: p.omega[from], to: p.omega[min(to, len(p.omega)-1)], saddle: c.Spectrum[from]}
		if len(summits) == 1 {
			peak.Weight = c.Weight
		} else {
			peak.Weight = bounds.widen(p.weightBetween(from, to, signed, samples), hills[i].from, hills[i].to)
		}
		peak.Width = peak.High - peak.Low
		peak.Error = repro.Hypot(peak.StatError, shapeError*peak.Width)
		peaks[i] = peak
	}
	switch {
	case p.setup.Status != fit.StatusOK: // No spectrum fits, so none can show a peak.
	case p.settings.Signed:
		bounds.resolveLobes(peaks)
	default:
		bounds.resolve(peaks, hills)
	}
	return peaks
}

// hill is a run of neighbouring peaks that a spectrum which fits can merge into one.
type hill struct {
	// peak is the highest of them.
	peak     int
	from, to float64
	// saddle is the height of the spectrum at from, and parted is true if the data need that dip.
	saddle float64
	parted bool
}

// resolve marks the peaks that every spectrum which fits has. Resampling cannot show this: it
// reproduces a method's ripples too. Neighbours are merged, across the shallowest dip first, for as
// long as a spectrum with one maximum in their place fits.
func (b *bounder) resolve(peaks []Peak, hills []hill) {
	height := func(h hill) float64 { return peaks[h.peak].Height }
	for {
		next, shallowest := 0, -1.0
		for i := 1; i < len(hills); i++ {
			if share := hills[i].saddle / min(height(hills[i-1]), height(hills[i])); !hills[i].parted && share > shallowest {
				next, shallowest = i, share
			}
		}
		if next == 0 {
			break
		}
		left, right := &hills[next-1], hills[next]
		if _, merges := b.all.Between(left.from, right.to).LowestTop(); !merges {
			hills[next].parted = true
			continue
		}
		if left.to = right.to; height(right) > height(*left) {
			left.peak = right.peak
		}
		hills = slices.Delete(hills, next, next+1)
	}
	for _, h := range hills {
		peak, stretch := &peaks[h.peak], b.all.Between(h.from, h.to)
		if stretch.MayBeEmpty() {
			continue
		}
		low, found := stretch.LowestTop()
		high, _ := stretch.HighestTop()
		if !found || high-low < peak.Width/2 {
			// A single maximum barely fits, so the data hold detail that the method has smoothed
			// over, and that pins the maximum falsely.
			low, high = max(h.from, peak.Position-peak.Width), min(h.to, peak.Position+peak.Width)
		}
		low, high = min(low, peak.Low), max(high, peak.High)
		if b.settings.Symmetric && low == 0 && peak.Position > 0 {
			continue // It can merge with its mirror image.
		}
		peak.Resolved, peak.Low, peak.High = true, low, high
		peak.Error = max(peak.Error, Bounded{peak.Position, low, high}.reach()/3)
	}
}

// resolveLobes marks, in each run of peaks of one sign, the largest, if every spectrum that fits
// has that sign there once it is smeared. Cancelling weights leave the place within the lobe open.
func (b *bounder) resolveLobes(peaks []Peak) {
	last := -1
	for i := range peaks {
		peak := &peaks[i]
		peak.Error = max(peak.Error, peak.Width/4)
		low, high := b.all.Bounds(b.settings.fold(gaussian(peak.Position, max(peak.Width/2, slices.Min(b.widths)))), peak.Height)
		if low*peak.Height <= 0 || high*peak.Height <= 0 {
			continue
		}
		if last >= 0 && peaks[last].Height*peak.Height > 0 {
			if math.Abs(peaks[last].Height) >= math.Abs(peak.Height) {
				continue
			}
			peaks[last].Resolved = false
		}
		peak.Resolved, last = true, i
	}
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
		if from, to := basin(c.Spectrum, summits, i); p.weightBetween(from, to, c.Spectrum, nil).Value >= leastPeakWeight*simd.Dot(c.Spectrum, p.widths) {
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
