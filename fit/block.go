package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
)

// block is a set of series that are whitened together. Its rows descend in time.
type block struct {
	// members index the problem's series, and weights holds the columns of W that act on each.
	members []int
	weights []*simd.Packed
	times   []int
	// data is the whitened mean, padded.
	data      []float64
	noise     whiten.Noise
	whitening whiten.Whitening
	// window is the number of bins that are resampled together, and memory the factor by which the
	// autocorrelation between them would inflate χ².
	window int
	memory float64
}

// maxBlockPoints keeps the cost linear in the number of correlators, beyond 16 or so.
const maxBlockPoints = 420

// groupSeries puts series in one block if they share configurations and their noise is correlated.
func groupSeries(all []*series) [][]int {
	var groups [][]int
	placed := make([]bool, len(all))
	for first := range all {
		if placed[first] {
			continue
		}
		group, points := []int{first}, len(all[first].times)
		for at := 0; at < len(group); at++ {
			for i := first + 1; i < len(all); i++ {
				if !placed[i] && points+len(all[i].times) <= maxBlockPoints && shareNoise(all[group[at]], all[i]) {
					group, points, placed[i] = append(group, i), points+len(all[i].times), true
				}
			}
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	return groups
}

// shareNoise tests the correlation of two series at equal times against chance.
func shareNoise(a, b *series) bool {
	const beyondChance = 3.5 // mean squared pull; slices are too correlated to ask for less
	if !sameConfigurations(a.Correlator, b.Correlator) {
		return false
	}
	var squares, count float64
	for i, t := range a.times {
		if j := slices.Index(b.times, t); j >= 0 {
			r := simd.Dot(a.deviations[i], b.deviations[j])
			squares += r * r / max(1-r*r, 1e-6)
			count++
		}
	}
	if a.Gaussian {
		return count == 0 || squares > 1e-12
	}
	return squares*float64(max(a.bins-4, 1)) > beyondChance*count
}

func newBlock(all []*series, members []int, settings Settings, window int) *block {
	type site struct{ member, slice int }
	var sites []site
	for k, i := range members {
		for slice := range all[i].times {
			sites = append(sites, site{k, slice})
		}
	}
	timeOf := func(s site) int { return all[members[s.member]].times[s.slice] }
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(timeOf(b), timeOf(a)) })

	first := all[members[0]]
	b := &block{members: members, window: 1, memory: 1, noise: whiten.Noise{Bins: first.bins, Exact: first.Gaussian}}
	positions := make([][]int, len(members))
	for row, s := range sites {
		c := all[members[s.member]]
		b.times = append(b.times, timeOf(s))
		b.noise.Points = append(b.noise.Points, whiten.Point{Series: s.member, T: timeOf(s)})
		b.noise.Deviations = append(b.noise.Deviations, c.deviations[s.slice]...)
		positions[s.member] = append(positions[s.member], row)
	}
	switch {
	case settings.Uncorrelated:
		b.whitening = whiten.Diagonal(b.noise)
	case settings.SVDCut > 0:
		b.whitening = whiten.Cut(b.noise, settings.SVDCut)
	default:
		b.whitening = whiten.Auto(b.noise)
	}
	b.data = make([]float64, simd.Pad(len(sites)))
	if window > 1 && !b.noise.Exact {
		alone := b.scatter()
		b.window = window
		together := b.overlap(alone)
		// The memory lies between next bins, and a window holds only window-1 of their window pairs.
		excess := simd.Dot(together, together)/simd.Dot(alone, alone) - 1
		b.memory = 1 + max(0, excess*float64(window)/float64(window-1))
		b.whitening.Rescale(1 / b.memory)
	}
	for k, i := range members {
		c := all[i]
		b.weights = append(b.weights, simd.Pack(len(sites), len(c.times), func(row, slice int) float64 {
			if at := positions[k][slice]; at <= row {
				return b.whitening.Rows[row][at] / math.Copysign(c.stdErr[slice], c.unit)
			}
			return 0
		}))
		b.weights[k].MulAdd(b.data, len(b.data), len(b.data), c.mean, len(c.mean), 1)
	}
	return b
}

// scatter returns the whitened deviations, with a column of len(b.data) values for each bin.
func (b *block) scatter() []float64 {
	n, bins, stride := len(b.times), b.noise.Bins, simd.Pad(b.noise.Bins)
	byBin := make([]float64, n*bins)
	for point := range n {
		for bin, value := range b.noise.Deviations[point*stride:][:bins] {
			byBin[bin*n+point] = value
		}
	}
	scatter := make([]float64, len(b.data)*bins)
	simd.Pack(n, n, func(row, col int) float64 {
		if col <= row {
			return b.whitening.Rows[row][col]
		}
		return 0
	}).Mul(scatter, len(b.data), len(b.data), byBin, n, bins)
	return b.overlap(scatter)
}

// overlap replaces each bin's deviation by the sum over the window that it begins, scaled so that
// independent bins keep their variance. These are overlapping batch means (Meketon and Schmeiser,
// 1984), which give each direction the autocorrelation that it has.
func (b *block) overlap(scatter []float64) []float64 {
	if b.window == 1 {
		return scatter
	}
	bins, rows := b.noise.Bins, len(b.data)
	weight := math.Sqrt(float64(bins-1) / float64(b.window*max(bins-b.window, 1)))
	sums := make([]float64, len(scatter))
	for bin := range bins {
		for k := range b.window {
			simd.Axpy(sums[bin*rows:][:rows], weight, scatter[(bin+k)%bins*rows:])
		}
	}
	return sums
}

// effectiveBins is the number of independent bins that would measure a variance as well.
func (b *block) effectiveBins() float64 {
	bins, window := float64(b.noise.Bins), float64(b.window)
	if b.noise.Exact {
		return math.Inf(1)
	}
	return bins * 3 * window / (2*window*window + 1)
}

// errorScale widens resampling errors for a covariance that was fitted to the same bins, and for
// the tails of an error that is itself an estimate (Student's variance).
func (b *block) errorScale() float64 {
	freedom := max(min(b.whitening.Freedom, b.effectiveBins()-1), 3)
	return math.Sqrt(b.whitening.Optimism / (1 - 2/freedom))
}
