package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
)

// Site is the place of one data point.
type Site struct {
	T int
	// Sink is the time of a second end from which states propagate, or 0 if there is none.
	Sink int
	// Depth is the distance from the nearer end. Excited states fade with it, so a fit range is all
	// sites from some depth on. Without a sink it is T.
	Depth int
}

// Profile is a folded element's mean and noise on the slices that vary, deepest first.
type Profile struct {
	Element
	Sites        []Site
	Mean, StdErr []float64
	// Deviations holds each slice's scatter over the bins, padded and of unit length.
	Deviations [][]float64
	Bins       int
}

// NewProfile takes the means from all configurations, so that binning loses none of them.
func NewProfile(e Element, symmetry sample.Symmetry, bin int) Profile {
	const roundoff = 1e-14 // A relative error this small is that of the sum, not of the data.
	folded := e.Fold(symmetry)
	mean, stdErr := folded.MeanAndError()
	binMean, binned := mean, folded
	if bin > 1 && !e.Gaussian {
		binned = folded.Bin(bin)
		binMean, stdErr = binned.MeanAndError()
	}
	p := Profile{Element: e, Bins: binned.Configs()}
	for i := folded.Times - 1; i >= 0; i-- {
		t := folded.FirstT + i
		if !(stdErr[i] > roundoff*math.Abs(mean[i])) || !simd.Finite(stdErr[i]) || symmetry.Sign < 0 && 2*t == symmetry.Period {
			continue
		}
		deviations := make([]float64, simd.Pad(p.Bins))
		for b := range p.Bins {
			deviations[b] = (binned.Values[b*binned.Times+i] - binMean[i]) / stdErr[i]
		}
		floats.Scale(1/math.Sqrt(float64(p.Bins)*float64(p.Bins-1)), deviations)
		p.add(Site{T: t, Depth: t}, mean[i], stdErr[i], deviations)
	}
	return p
}

func (p *Profile) add(site Site, mean, stdErr float64, deviations []float64) {
	p.Sites, p.Deviations = append(p.Sites, site), append(p.Deviations, deviations)
	p.Mean, p.StdErr = append(p.Mean, mean), append(p.StdErr, stdErr)
}

// Within keeps the slices of a range of times that the user allows.
func (p Profile) Within(tmin, tmax int) Profile {
	kept := Profile{Element: p.Element, Bins: p.Bins}
	for i, site := range p.Sites {
		if site.T >= tmin && site.T <= tmax && p.Admits(site.T) {
			kept.add(site, p.Mean[i], p.StdErr[i], p.Deviations[i])
		}
	}
	return kept
}

// Between counts depth from both t=0 and a sink, and orders the slices up to the sink by it.
func (p Profile) Between(sink int) Profile {
	depth := func(i int) int { return min(p.Sites[i].T, sink-p.Sites[i].T) }
	var order []int
	for i := range p.Sites {
		if depth(i) >= 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return depth(j) - depth(i) })
	ordered := Profile{Element: p.Element, Bins: p.Bins}
	for _, i := range order {
		ordered.add(Site{T: p.Sites[i].T, Sink: sink, Depth: depth(i)}, p.Mean[i], p.StdErr[i], p.Deviations[i])
	}
	return ordered
}

// Size is the data's magnitude near a depth, even where they cross zero there.
func (p *Profile) Size(depth int) float64 {
	i := max(p.CountFrom(depth)-1, 0)
	return max(math.Abs(p.Mean[i]), math.Abs(p.Mean[max(i-1, 0)]), p.StdErr[i])
}

// CountFrom is the number of slices of that depth or more.
func (p *Profile) CountFrom(depth int) int { return CountFrom(p.Sites, depth) }

// CountFrom is the number of sites of that depth or more. They must come deepest first.
func CountFrom(sites []Site, depth int) int {
	n := len(sites)
	for n > 0 && sites[n-1].Depth < depth {
		n--
	}
	return n
}

// Index returns the position of the slice at time t, or -1.
func (p *Profile) Index(t int) int {
	return slices.IndexFunc(p.Sites, func(site Site) bool { return site.T == t })
}

// LeastDepth is that of the slice nearest to an end.
func (p *Profile) LeastDepth() int { return p.Sites[len(p.Sites)-1].Depth }

// Range returns the first and last time among the slices of that depth or more.
func (p *Profile) Range(depth int) (first, last int) {
	first = math.MaxInt
	for _, site := range p.Sites[:p.CountFrom(depth)] {
		first, last = min(first, site.T), max(last, site.T)
	}
	return first, last
}

// LastTime is that of the latest slice.
func (p *Profile) LastTime() int {
	_, last := p.Range(0)
	return last
}
