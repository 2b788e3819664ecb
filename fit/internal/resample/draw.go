package resample

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// This file resamples the data. A resample's mean is a weighted sum of the bins, so its whitened
// data are the group's own plus one matrix-vector product. The whitening itself stays fixed.

// ensemble identifies the bins that are drawn together, in this channel and in every other.
type ensemble struct {
	label string
	bins  int
}

func ensembleOf(p *lsq.Problem, g *noise.Group) ensemble {
	return ensemble{p.Series[g.Members[0]].Ensemble, g.Noise.Bins}
}

// firstJackknifeRow gives each ensemble its own run of rows, and returns their total.
func firstJackknifeRow(p *lsq.Problem) (first map[ensemble]int, total int) {
	first = map[ensemble]int{}
	for _, g := range p.Groups {
		if _, seen := first[ensembleOf(p, g)]; !seen {
			first[ensembleOf(p, g)] = total
			total += g.Noise.Bins
		}
	}
	return first, total
}

// Count is the number of resamples that the settings ask for.
func Count(p *lsq.Problem) int {
	if p.Settings.Jackknife {
		_, total := firstJackknifeRow(p)
		return total
	}
	return cmp.Or(p.Settings.Bootstrap, spec.DefaultBootstrap)
}

// drawer makes the whitened data of resamples, a batch at a time.
type drawer struct {
	*lsq.Problem
	seed    uint64
	source  *rand.PCG
	rng     *rand.Rand
	weights []float64
	// firstRows and rows lay out a jackknife of the whole channel.
	firstRows map[ensemble]int
	rows      int
	// data holds a batch of resamples for each group.
	data [][]float64
}

// drawBatch resamples share one pass over the bins' scatter. It changes no result.
const drawBatch = 12

// newDrawer resamples p, which is the channel or a subset of it.
func newDrawer(channel, p *lsq.Problem, seed uint64) *drawer {
	d := &drawer{Problem: p, seed: seed, source: new(rand.PCG)}
	d.firstRows, d.rows = firstJackknifeRow(channel)
	d.rng = rand.New(d.source)
	for _, g := range p.Groups {
		d.data = append(d.data, make([]float64, drawBatch*len(g.Data)))
		d.weights = slices.Grow(d.weights, drawBatch*g.Noise.Bins)
	}
	return d
}

func (d *drawer) draw(first, count int) {
	for k, g := range d.Groups {
		for j := range count {
			copy(d.data[k][j*len(g.Data):], g.Data)
		}
	}
	d.shift(first, count)
}

// shift adds some resamples' changes to the data.
func (d *drawer) shift(first, count int) {
	for k, g := range d.Groups {
		bins, rows := g.Noise.Bins, len(g.Data)
		weights := d.weights[:count*bins]
		if k == 0 || ensembleOf(d.Problem, g) != ensembleOf(d.Problem, d.Groups[k-1]) {
			for j := range count {
				d.countDraws(weights[j*bins:][:bins], g, first+j)
			}
		}
		d.Scatters()[k].MulAdd(d.data[k], rows, rows, weights, bins, count)
	}
}

// countDraws says how often each bin is drawn. Deviations sum to 0, so only differences matter.
func (d *drawer) countDraws(weights []float64, g *noise.Group, resample int) {
	clear(weights)
	e := ensembleOf(d.Problem, g)
	d.source.Seed(stream.Key(d.seed, "resample "+e.label, e.bins, resample))
	switch {
	case d.Settings.Jackknife:
		if bin := resample - d.firstRows[e]; bin >= 0 && bin < e.bins {
			weights[bin] = -math.Sqrt(float64(e.bins) / float64(e.bins-1))
		}
	case g.Noise.Exact:
		for bin := range weights {
			weights[bin] = repro.Normal(d.rng)
		}
	default:
		// Each random word picks two bins, with a bias of bins²/2⁶⁴.
		bins := uint64(len(weights))
		for left := len(weights); left > 0; left -= 2 {
			bin, rest := bits.Mul64(d.source.Uint64(), bins)
			weights[bin]++
			if left > 1 {
				bin, _ = bits.Mul64(rest, bins)
				weights[bin]++
			}
		}
	}
}

// stretch turns a resample's deviation into one like a bootstrap's.
func (d *drawer) stretch(resample int) float64 {
	for e, row := range d.firstRows {
		if d.Settings.Jackknife && resample >= row && resample < row+e.bins {
			return math.Sqrt(float64(d.rows) * float64(e.bins-1) / float64(e.bins))
		}
	}
	return 1
}

// Shifts returns, for each group of a subset of a channel, the change of its whitened data on one resample
// after the other, each padded. They scatter as a bootstrap's do.
func Shifts(channel, subset *lsq.Problem, seed uint64) (shifts [][]float64) {
	d, all := newDrawer(channel, subset, seed), Count(channel)
	for _, g := range d.Groups {
		shifts = append(shifts, make([]float64, all*len(g.Data)))
	}
	for first := 0; first < all; first += drawBatch {
		count := min(drawBatch, all-first)
		for k, g := range d.Groups {
			d.data[k] = shifts[k][first*len(g.Data):]
		}
		d.shift(first, count)
		for j := 0; j < count && d.Settings.Jackknife; j++ {
			for k, g := range d.Groups {
				floats.Scale(d.stretch(first+j), d.data[k][j*len(g.Data):][:len(g.Data)])
			}
		}
	}
	return shifts
}
