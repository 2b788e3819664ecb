package fit

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/stream"
)

// This file resamples the data. A resample's mean is a weighted sum of the bins, so its whitened
// data are the block's own plus one matrix-vector product. The whitening itself stays fixed.

// ensemble identifies the bins that are drawn together, in this channel and in every other.
type ensemble struct {
	label string
	bins  int
}

func (p *Problem) ensembleOf(b *block) ensemble {
	return ensemble{p.series[b.members[0]].Ensemble, b.noise.Bins}
}

// firstJackknifeRow gives each ensemble its own run of rows, and returns their total.
func (p *Problem) firstJackknifeRow() (first map[ensemble]int, total int) {
	first = map[ensemble]int{}
	for _, b := range p.blocks {
		if _, seen := first[p.ensembleOf(b)]; !seen {
			first[p.ensembleOf(b)] = total
			total += b.noise.Bins
		}
	}
	return first, total
}

func (p *Problem) resamples() int {
	if p.settings.Jackknife {
		_, total := p.firstJackknifeRow()
		return total
	}
	return cmp.Or(p.settings.Bootstrap, DefaultBootstrap)
}

// errorScale is the factor on a block's scatter that makes resampling errors honest.
func (p *Problem) errorScale(b *block) float64 {
	if b.noise.Exact {
		return b.errorScale()
	}
	return b.errorScale() * math.Sqrt(p.setup.Binning.Missed)
}

func (p *Problem) newResamplers() []*simd.Packed {
	var resamplers []*simd.Packed
	for _, b := range p.blocks {
		scatter, scale := b.scatter(), p.errorScale(b)
		resamplers = append(resamplers, simd.Pack(len(b.times), b.noise.Bins, func(row, bin int) float64 {
			return scale * scatter[bin*len(b.data)+row]
		}))
	}
	return resamplers
}

// drawer makes the whitened data of resamples, a batch at a time.
type drawer struct {
	*problem
	seed    uint64
	source  *rand.PCG
	rng     *rand.Rand
	weights []float64
	// data holds a batch of resamples for each block.
	data [][]float64
}

// drawBatch resamples share one pass over the bins' scatter.
const drawBatch = 12

func (p *Problem) newDrawer(seed uint64) *drawer {
	d := &drawer{problem: p, seed: seed, source: new(rand.PCG)}
	d.rng = rand.New(d.source)
	for _, b := range p.blocks {
		d.data = append(d.data, make([]float64, drawBatch*len(b.data)))
		d.weights = slices.Grow(d.weights, drawBatch*b.noise.Bins)
	}
	return d
}

func (d *drawer) draw(first, count int) {
	for k, b := range d.blocks {
		bins, rows := b.noise.Bins, len(b.data)
		weights := d.weights[:count*bins]
		if k == 0 || d.ensembleOf(b) != d.ensembleOf(d.blocks[k-1]) {
			for j := range count {
				d.weigh(weights[j*bins:][:bins], b, first+j)
			}
		}
		for j := range count {
			copy(d.data[k][j*rows:], b.data)
		}
		d.resamplers()[k].MulAdd(d.data[k], rows, rows, weights, bins, count)
	}
}

// weigh says how often each bin is drawn. Deviations sum to 0, so only differences matter.
func (d *drawer) weigh(weights []float64, b *block, resample int) {
	clear(weights)
	e := d.ensembleOf(b)
	d.source.Seed(stream.Key(d.seed, "resample "+e.label, e.bins, resample))
	switch {
	case d.settings.Jackknife:
		first, _ := d.firstJackknifeRow()
		if bin := resample - first[e]; bin >= 0 && bin < e.bins {
			weights[bin] = -math.Sqrt(float64(e.bins) / float64(e.bins-1))
		}
	case b.noise.Exact:
		for bin := range weights {
			weights[bin] = d.rng.NormFloat64()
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

// jackknifeStretch turns one jackknife row's deviation into a bootstrap-like one.
func (p *Problem) jackknifeStretch(resample int) float64 {
	first, total := p.firstJackknifeRow()
	for e, row := range first {
		if resample >= row && resample < row+e.bins {
			return math.Sqrt(float64(total) * float64(e.bins-1) / float64(e.bins))
		}
	}
	return 1
}
