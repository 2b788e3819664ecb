// Package noise finds the series that share their noise, and whitens them together.
package noise

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
	"github.com/evofit/evofit/fit/spec"
)

// Group is a set of series that are whitened together. Its rows descend in depth and W is lower
// triangular, so a later start only drops the last rows. It does not change once made.
type Group struct {
	// Members index the channel's series, and Weights holds the columns of W that act on each.
	Members []int
	Weights []*simd.Packed
	// Reach, if not nil, holds the padded number of rows that each member acts on. See Stepped.
	Reach []int
	// Sites and Owners give each row's place and series.
	Sites  []series.Site
	Owners []int
	// Data is the whitened mean, padded.
	Data      []float64
	Noise     whiten.Noise
	Whitening whiten.Whitening
	// Window is the number of bins that are resampled together, and Memory the factor by which the
	// autocorrelation between them would inflate χ².
	Window int
	Memory float64
	// Scatter returns the whitened deviations, with a column of len(Data) values for each bin, and Unskewed
	// the mean as skew.go corrects it. Each is made when first asked for, and must not be changed.
	Scatter, Unskewed func() []float64
}

// MaxPoints keeps the cost linear in the number of correlators, and gives up the correlations
// between groups for it. It is set by judgement, to hold 16 correlators of 24 slices.
const MaxPoints = 420

// Groups whitens normalised series. Different groups are taken to be independent.
func Groups(all []*series.Series, settings spec.Settings, window int) []*Group {
	var groups []*Group
	for _, members := range partition(all) {
		groups = append(groups, NewGroup(all, members, ByDepth(all, members), settings, window))
	}
	return groups
}

// Leading is the group with the fewest bins for each point, whose treatment a result reports.
func Leading(groups []*Group) *Group {
	return slices.MinFunc(groups, func(a, b *Group) int { return a.Noise.Bins*len(b.Sites) - b.Noise.Bins*len(a.Sites) })
}

// CountFrom is the number of rows of that depth or more.
func (g *Group) CountFrom(depth int) int { return series.CountFrom(g.Sites, depth) }

// partition puts series together if they share configurations and their noise is correlated.
func partition(all []*series.Series) [][]int {
	var groups [][]int
	placed := make([]bool, len(all))
	for first := range all {
		if placed[first] {
			continue
		}
		group, points := []int{first}, len(all[first].Sites)
		for at := 0; at < len(group); at++ {
			for i := first + 1; i < len(all); i++ {
				if !placed[i] && points+len(all[i].Sites) <= MaxPoints && shareNoise(all[group[at]], all[i]) {
					group, points, placed[i] = append(group, i), points+len(all[i].Sites), true
				}
			}
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	return groups
}

// shareNoise tests the correlation of two series at equal times against chance.
func shareNoise(a, b *series.Series) bool {
	// beyondChance is a mean squared pull, set by judgement. Slices are too correlated to ask for
	// less, and more would ignore real correlations.
	const beyondChance = 3.5
	if !series.SameConfigurations(a.Correlator, b.Correlator) {
		return false
	}
	var squares, count float64
	for i, site := range a.Sites {
		if j := b.Index(site.T); j >= 0 {
			r := simd.Dot(a.Deviations[i], b.Deviations[j])
			squares += r * r / max(1-float64(r*r), 1e-6)
			count++
		}
	}
	if a.Gaussian {
		return count == 0 || squares > 1e-12
	}
	return squares*float64(max(a.Bins-4, 1)) > beyondChance*count
}

// Row is a group's place for one slice of one of its members.
type Row struct {
	Member, Slice int
	Point         whiten.Point
}

// ByDepth orders the slices of some series, deepest first.
func ByDepth(all []*series.Series, members []int) (rows []Row) {
	for k, i := range members {
		for slice, site := range all[i].Sites {
			chain := k
			if site.Depth != site.T { // The slices that lead to a sink are neighbours among themselves.
				chain += len(members)
			}
			rows = append(rows, Row{k, slice, whiten.Point{Series: chain, T: site.Depth}})
		}
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(b.Point.T, a.Point.T) })
	return rows
}

// NewGroup whitens all slices of some series in a given order. Starts need that of ByDepth.
func NewGroup(all []*series.Series, members []int, points []Row, settings spec.Settings, window int) *Group {
	first := all[members[0]]
	g := &Group{Members: members, Window: 1, Memory: 1, Noise: whiten.Noise{Bins: first.Bins, Exact: first.Gaussian}}
	positions := make([][]int, len(members))
	g.Noise.Deviations = make([]float64, 0, len(points)*simd.Pad(first.Bins))
	for row, p := range points {
		c := all[members[p.Member]]
		g.Sites, g.Owners = append(g.Sites, c.Sites[p.Slice]), append(g.Owners, members[p.Member])
		g.Noise.Points, g.Noise.Deviations = append(g.Noise.Points, p.Point), append(g.Noise.Deviations, c.Deviations[p.Slice]...)
		positions[p.Member] = append(positions[p.Member], row)
	}
	switch {
	case settings.Uncorrelated:
		g.Whitening = whiten.Diagonal(g.Noise)
	case settings.SVDCut > 0:
		g.Whitening = whiten.Cut(g.Noise, settings.SVDCut)
	default:
		g.Whitening = whiten.Auto(g.Noise)
	}
	g.Data = make([]float64, simd.Pad(len(points)))
	if window > 1 && !g.Noise.Exact {
		alone := g.scatter()
		g.Window = window
		together := g.overlap(alone)
		// What binning leaves of the autocorrelation joins adjacent bins. A long history has one such
		// pair for each bin, but a window has only window-1, so it sees that share of the excess.
		excess := simd.Dot(together, together)/simd.Dot(alone, alone) - 1
		g.Memory = 1 + max(0, excess*float64(window)/float64(window-1))
		g.Whitening.Rescale(1 / g.Memory)
	}
	for k, i := range members {
		c := all[i]
		g.Weights = append(g.Weights, simd.Pack(len(points), len(c.Sites), func(row, slice int) float64 {
			if at := positions[k][slice]; at <= row {
				return g.Whitening.Rows[row][at] / math.Copysign(c.StdErr[slice], c.Unit)
			}
			return 0
		}))
		g.Weights[k].MulAdd(g.Data, len(g.Data), len(g.Data), c.Mean, len(c.Mean), 1)
	}
	g.Scatter, g.Unskewed = sync.OnceValue(g.scatter), sync.OnceValue(g.unskewed)
	return g
}

func (g *Group) scatter() []float64 {
	n, bins, stride := len(g.Sites), g.Noise.Bins, simd.Pad(g.Noise.Bins)
	byBin := make([]float64, n*bins)
	for point := range n {
		for bin, value := range g.Noise.Deviations[point*stride:][:bins] {
			byBin[bin*n+point] = value
		}
	}
	scatter := make([]float64, len(g.Data)*bins)
	simd.Pack(n, n, func(row, col int) float64 {
		if col <= row {
			return g.Whitening.Rows[row][col]
		}
		return 0
	}).Mul(scatter, len(g.Data), len(g.Data), byBin, n, bins)
	return g.overlap(scatter)
}

// overlap replaces each bin's deviation by the sum over the window that it begins, scaled so that
// independent bins keep their variance. These are overlapping batch means (Meketon and Schmeiser,
// 1984), which give each direction the autocorrelation that it has.
func (g *Group) overlap(scatter []float64) []float64 {
	if g.Window == 1 {
		return scatter
	}
	bins, rows := g.Noise.Bins, len(g.Data)
	weight := math.Sqrt(float64(bins-1) / float64(g.Window*max(bins-g.Window, 1)))
	sums := make([]float64, len(scatter))
	for bin := range bins {
		for k := range g.Window {
			simd.Axpy(sums[bin*rows:][:rows], weight, scatter[(bin+k)%bins*rows:])
		}
	}
	return sums
}

// EffectiveBins is the number of independent bins that would measure a variance as well.
func (g *Group) EffectiveBins() float64 {
	bins, window := float64(g.Noise.Bins), float64(g.Window)
	if g.Noise.Exact {
		return math.Inf(1)
	}
	return bins * 3 * window / (float64(2*window*window) + 1)
}

// ErrorScale widens resampling errors for a covariance that was fitted to the same bins, and for
// the tails of an error that is itself an estimate (Student's variance).
func (g *Group) ErrorScale() float64 {
	const leastFreedom = 3 // Student's variance diverges at 2.
	freedom := max(min(g.Whitening.Freedom, g.EffectiveBins()-1), leastFreedom)
	return math.Sqrt(g.Whitening.Optimism / (1 - 2/freedom))
}
