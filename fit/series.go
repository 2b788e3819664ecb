package fit

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
)

// reading says how one element is fitted.
type reading struct {
	Element int `json:"element"`
	// Symmetry has the Sign 0 for a plain exponential.
	Symmetry sample.Symmetry `json:"symmetry"`
	TMin     int             `json:"tmin"`
	TMax     int             `json:"tmax"`
	// Negative marks a correlator that lies below zero, as sign conventions allow.
	Negative bool `json:"negative,omitempty"`
}

func (r reading) model() string {
	return [...]string{modelSinh, modelExp, modelCosh}[r.Symmetry.Sign+1]
}

func (e element) period() int { return cmp.Or(e.shape.Period, e.Period) }

// mirror is the symmetry that settings and mirror images establish without a fit. Its sign is 0
// where they leave the question open.
func (e element) mirror() sample.Symmetry {
	if e.shape.Model == modelExp {
		return sample.Symmetry{}
	}
	seen := e.Symmetry(e.period())
	if seen.Sign == 0 && seen.Period > 0 {
		// Time that is counted from the wrong slice moves the middle.
		if free := e.Symmetry(0); free.Sign != 0 {
			seen = free
		}
	}
	if e.shape.Model != auto && seen.Period > 0 {
		seen.Sign = e.shape.sign()
	}
	return seen
}

func (s Shape) sign() int {
	return map[string]int{modelCosh: 1, modelSinh: -1}[s.Model]
}

// profile is a folded element's mean and noise on the slices that vary, latest first.
type profile struct {
	element
	times        []int
	mean, stdErr []float64
	// deviations holds each slice's scatter over the bins, padded and of unit length.
	deviations [][]float64
	bins       int
}

// newProfile takes the means from all configurations, so that binning loses none of them.
func newProfile(e element, symmetry sample.Symmetry, bin int) profile {
	const roundoff = 1e-14
	folded := e.Fold(symmetry)
	mean, stdErr := folded.MeanAndError()
	binMean, binned := mean, folded
	if bin > 1 && !e.Gaussian {
		binned = folded.Bin(bin)
		binMean, stdErr = binned.MeanAndError()
	}
	p := profile{element: e, bins: binned.Configs()}
	for i := folded.Times - 1; i >= 0; i-- {
		t := folded.FirstT + i
		if !(stdErr[i] > roundoff*math.Abs(mean[i])) || !finite(stdErr[i]) || symmetry.Sign < 0 && 2*t == symmetry.Period {
			continue
		}
		deviations := make([]float64, simd.Pad(p.bins))
		for b := range p.bins {
			deviations[b] = (binned.Values[b*binned.Times+i] - binMean[i]) / stdErr[i]
		}
		floats.Scale(1/math.Sqrt(float64(p.bins)*float64(p.bins-1)), deviations)
		p.times, p.deviations = append(p.times, t), append(p.deviations, deviations)
		p.mean, p.stdErr = append(p.mean, mean[i]), append(p.stdErr, stdErr[i])
	}
	return p
}

// within keeps the slices of a range that the user allows.
func (p profile) within(tmin, tmax int) profile {
	kept := profile{element: p.element, bins: p.bins}
	for i, t := range p.times {
		if t >= tmin && t <= tmax && p.shape.admits(t) {
			kept.times, kept.deviations = append(kept.times, t), append(kept.deviations, p.deviations[i])
			kept.mean, kept.stdErr = append(kept.mean, p.mean[i]), append(kept.stdErr, p.stdErr[i])
		}
	}
	return kept
}

// size is the data's magnitude near time t, even where they cross zero there.
func (p profile) size(t int) float64 {
	i := max(p.countFrom(t)-1, 0)
	return max(math.Abs(p.mean[i]), math.Abs(p.mean[max(i-1, 0)]), p.stdErr[i])
}

// countFrom is the number of slices at time t or later.
func (p profile) countFrom(t int) int { return countFrom(p.times, t) }

func countFrom(descending []int, t int) int {
	n := len(descending)
	for n > 0 && descending[n-1] < t {
		n--
	}
	return n
}

// series is a profile cut to its fit range, with its mean and error divided by unit.
type series struct {
	profile
	reading
	unit float64
	// whole is the profile before it was cut and divided.
	whole profile
}

func newSeries(whole profile, r reading) *series {
	return &series{profile: whole.within(r.TMin, r.TMax), reading: r, whole: whole, unit: 1}
}

// normalize sets the unit. A negative correlator gets a negative one, and so positive amplitudes.
func (c *series) normalize(unit float64) {
	c.unit = unit
	if c.Negative {
		c.unit = -unit
	}
	for i := range c.mean {
		c.mean[i] /= c.unit
		c.stdErr[i] /= unit
	}
}

func (c *series) firstTime() int { return c.times[len(c.times)-1] }

// reach is the longest time over which a state propagates in this series, forward or backward.
func (c *series) reach() int {
	if c.reading.Symmetry.Sign == 0 {
		return c.times[0]
	}
	return c.reading.Symmetry.Period - c.firstTime()
}
