package lanczos

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// resampler draws means of a series. The fit's own resamples will not serve: they are whitened, may be
// a jackknife's, and are as many as the user asks for.
type resampler struct {
	Input
	source *rand.PCG
	rng    *rand.Rand
	// counts has an entry for each window of bins, and weights one for each bin.
	counts, weights, mean []float64
}

func newResampler(in Input) *resampler {
	source := rand.NewPCG(stream.Key(0, "lanczos", in.Bins, 0))
	return &resampler{
		Input: in, source: source, rng: rand.New(source),
		counts: make([]float64, in.Bins), weights: make([]float64, in.Bins), mean: make([]float64, len(in.Mean)),
	}
}

// next returns a mean that lasts until the next call.
func (r *resampler) next() []float64 {
	r.drawCounts()
	weights, scale := r.counts, math.Copysign(r.ErrorScale, r.Unit)
	if r.Window > 1 { // These are the overlapping windows of package noise.
		weights = r.weights
		clear(weights)
		for first, count := range r.counts {
			for k := range r.Window {
				weights[(first+k)%r.Bins] += count
			}
		}
		scale *= math.Sqrt(float64(r.Bins-1) / float64(r.Window*max(r.Bins-r.Window, 1)))
	}
	for i := range r.mean {
		r.mean[i] = r.Mean[i] + float64(scale*r.StdErr[i]*simd.Dot(weights, r.Deviations[i]))
	}
	return r.mean
}

func (r *resampler) drawCounts() {
	if r.Gaussian {
		for bin := range r.counts {
			r.counts[bin] = repro.Normal(r.rng)
		}
		return
	}
	clear(r.counts)
	for range r.counts {
		bin, _ := bits.Mul64(r.source.Uint64(), uint64(r.Bins))
		r.counts[bin]++
	}
}
