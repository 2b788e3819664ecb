package threepoint

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
)

// Window holds the least fitted distance from the source and from the sink.
type Window [2]int

// times lists the slices of a line within a window, which its own TMin overrides. If it is mirrored,
// each must have its image.
func (l Line) times(w Window, mirrored bool) (times []int) {
	if w = (Window{max(w[0], 1), max(w[1], 1)}); l.Shape.TMin != nil {
		w = Window{*l.Shape.TMin, *l.Shape.TMin}
	}
	admits := func(t int) bool {
		return t >= l.FirstT && t <= l.LastT() && !math.IsNaN(l.Values[t-l.FirstT]) &&
			(l.Shape.TMax == nil || t <= *l.Shape.TMax) && (len(l.Shape.Times) == 0 || slices.Contains(l.Shape.Times, t))
	}
	for t := w[0]; t <= min(l.SinkTime-w[1], l.LastT()); t++ {
		if admits(t) && (!mirrored || admits(l.SinkTime-t)) {
			times = append(times, t)
		}
	}
	return times
}

// Part is a current's data within a window, as one series. Its sites ascend in the sink time, and
// descend in t within each line.
//
// Between equal hadrons, the half of C3(t) + C3(T-t) depends only on V_nm + V_mn, and the half of their
// difference on V_nm - V_mn. Each is a part, with t ≤ T/2, so that a current of either symmetry, or
// of none, is fitted without assuming one.
type Part struct {
	*series.Series
	Current int
	// Mirror is the sign of the image, or 0 between two hadrons.
	Mirror float64
}

// newPart lacks the sites that do not vary, such as those of the odd part of symmetrised data.
func newPart(a *Assembly, current int, mirror float64, w Window, bin int) *Part {
	lines := a.Currents[current].Lines
	var sites []series.Site
	var owners []*Line
	for k := range lines {
		line := &lines[k]
		for _, t := range slices.Backward(line.times(w, mirror != 0)) {
			if mirror == 0 || 2*t < line.SinkTime || 2*t == line.SinkTime && mirror > 0 {
				sites, owners = append(sites, series.Site{T: t, Sink: line.SinkTime, Depth: min(t, line.SinkTime-t)}), append(owners, line)
			}
		}
	}
	// A profile lists a correlator's columns from the last to the first.
	slices.Reverse(sites)
	slices.Reverse(owners)
	joined := lines[0].Correlator
	joined.FirstT, joined.Times, joined.Values = 0, len(sites), make([]float64, 0, len(sites)*joined.Configs())
	for config := range lines[0].Configs() {
		for i, site := range sites {
			row, first := owners[i].Row(config), owners[i].FirstT
			value := row[site.T-first]
			if mirror != 0 {
				value = (value + float64(mirror*row[site.Sink-site.T-first])) / 2
			}
			joined.Values = append(joined.Values, value)
		}
	}
	p := &Part{Series: &series.Series{Unit: 1}, Current: current, Mirror: mirror}
	if len(sites) > 0 {
		p.Profile = series.NewProfile(series.Element{Correlator: joined}, sample.Symmetry{}, bin)
	}
	for i, site := range p.Sites {
		p.Sites[i] = sites[site.T]
	}
	return p
}

// standsOut reports whether a part is more than noise.
func (p *Part) standsOut() bool {
	for i := range p.Sites {
		if p.IsCertain(i) {
			return true
		}
	}
	return false
}

// IsLopsided reports whether a current between equal hadrons is neither even nor odd, beyond doubt. That
// is the sign of ends that differ.
func IsLopsided(parts []*Part, current int) bool {
	const certainPull = 8 // It allows for many points and for autocorrelation.
	certain := 0
	for _, p := range parts {
		largest := 0.0
		for i := range p.Sites {
			largest = max(largest, p.Pull(i))
		}
		if p.Current == current && largest > certainPull {
			certain++
		}
	}
	return certain > 1
}

// Parts cuts every current to a window, and returns nil if nothing is left of one. An odd part that is
// only noise would cost covariance and say nothing of the ground state, so it is left out.
func (a *Assembly) Parts(w Window, bin int) (parts []*Part) {
	mirrors := []float64{0}
	if len(a.Hadrons) == 1 {
		mirrors = []float64{1, -1}
	}
	for current := range a.Currents {
		before := len(parts)
		for _, mirror := range mirrors {
			if p := newPart(a, current, mirror, w, bin); len(p.Sites) > 0 && (len(parts) == before || p.standsOut()) {
				parts = append(parts, p)
			}
		}
		if len(parts) == before {
			return nil
		}
	}
	return parts
}

// Supports reports whether a value of V_00 with its error lies near the ratio in the middle of the longest
// line. The levels of a dense spectrum can imitate a ratio that never levels off, as that to a wrong
// two-point function does, so χ² does not tell.
func (p *Part) Supports(ends Ends, value, stdErr float64) bool {
	// Near is within share of the largest middle ratio and margin errors of the last. Both are set by
	// judgement, above what excited states leave at sink times in use.
	const share, margin = 0.5, 3
	middles := map[int]int{}
	for i, site := range p.Sites {
		if j, seen := middles[site.Sink]; !seen || site.Depth > p.Sites[j].Depth {
			middles[site.Sink] = i
		}
	}
	largest, last := 0.0, middles[p.Sites[len(p.Sites)-1].Sink]
	for _, i := range middles {
		largest = max(largest, p.Pull(i)*p.unit(ends, i))
	}
	ratio := float64(ends.Sign() * p.Mean[last] / p.StdErr[last] * p.unit(ends, last))
	return repro.Hypot(value-ratio, stdErr) < float64(share*largest)+float64(margin*p.unit(ends, last))
}

// Unfold returns a line's fit at each of its fitted times, given the parts' in units of their errors.
func Unfold(parts []*Part, curves [][]float64, current, sinkTime int) map[int]float64 {
	fit := map[int]float64{}
	for k, p := range parts {
		for i, site := range p.Sites {
			if p.Current != current || site.Sink != sinkTime {
				continue
			}
			value := float64(curves[k][i] * p.StdErr[i])
			if fit[site.T] += value; p.Mirror != 0 && 2*site.T != sinkTime {
				fit[sinkTime-site.T] += float64(p.Mirror * value)
			}
		}
	}
	return fit
}

// Reflection describes a current by the parts that it has.
func Reflection(parts []*Part, current int) string {
	var even, odd bool
	for _, p := range parts {
		if p.Current == current {
			if p.Mirror == 0 {
				return ""
			}
			even, odd = even || p.Mirror > 0 && p.standsOut(), odd || p.Mirror < 0
		}
	}
	switch {
	case even && odd:
		return "mixed"
	case odd:
		return "odd"
	}
	return "even"
}

// Windows lists those to try, widest first. The first begins where the two-point functions do, since
// their levels describe nothing earlier, unless that leaves a current too little.
func (a *Assembly) Windows(starts Window) (windows []Window) {
	shortest, open := a.Currents[0].longest(), false
	for _, current := range a.Currents {
		shortest = min(shortest, current.longest())
		open = open || slices.ContainsFunc(current.Lines, func(l Line) bool { return l.Shape.TMin == nil })
	}
	deepest := max((shortest+1-series.FewestSlices)/2, 1)
	w := Window{min(starts[0], deepest), min(starts[1], deepest)}
	for windows = append(windows, w); open && min(w[0], w[1]) < deepest; windows = append(windows, w) {
		least := min(w[0], w[1]) + 1
		w = Window{max(w[0], least), max(w[1], least)}
	}
	return windows
}

func (c Current) longest() int { return c.Lines[len(c.Lines)-1].SinkTime }
