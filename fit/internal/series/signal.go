package series

import (
	"math"

	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/snr"
)

// This file reads a correlator's extent and sign off its mean and errors, without a fit. It speaks
// of times, which are the depths of a profile with one end. Its constants are set by judgement.

// Pull is slice i's signal over its noise.
func (p Profile) Pull(i int) float64 { return math.Abs(p.Mean[i]) / p.StdErr[i] }

func (p Profile) pulls() snr.Pulls {
	pulls := snr.Pulls{Values: make([]float64, len(p.Sites)), Bins: p.Bins, Exact: p.Gaussian}
	for i := range pulls.Values {
		pulls.Values[i] = p.Pull(i)
	}
	return pulls
}

// HasSignal reports whether there is enough to fit.
func (p Profile) HasSignal() bool { return len(p.Sites) >= FewestSlices && p.pulls().HasSignal() }

// IsCertain reports whether noise cannot explain slice i.
func (p Profile) IsCertain(i int) bool { return p.Pull(i) > p.pulls().BeyondChance() }

// LastSignal is the last time before the signal sinks into the noise for good.
func (p Profile) LastSignal() int { return p.Sites[p.pulls().End()].Depth }

// Grows reports whether the last slices stand clearly above all of the first half, as those of a
// three-point function may.
func (p Profile) Grows() bool {
	const margin = 3 // errors; a lower one would leave out noisy correlators that are flat
	var late, early float64
	for i := range p.Sites {
		if i < max(len(p.Sites)/4, 1) {
			late = max(late, math.Abs(p.Mean[i])-float64(margin*p.StdErr[i]))
		} else if 2*i >= len(p.Sites) {
			early = max(early, math.Abs(p.Mean[i])+float64(margin*p.StdErr[i]))
		}
	}
	return late > early
}

// IsNegative weighs the later half of the signal, where the ground state rules. Each slice is
// averaged with its neighbours, which cancels an oscillation.
func (p Profile) IsNegative() bool {
	const fullVote = 20 // The pull beyond which a slice has no more say, so that no one slice decides.
	last := len(p.Sites) - 1
	end := p.CountFrom(p.LastSignal()) - 1
	sum := 0.0
	for i := max(end, 1); i <= max((end+last)/2, 1) && i < last; i++ {
		earlier, later := p.Mean[i+1], p.Mean[i-1]
		between := math.Sqrt(math.Abs(earlier)) * math.Sqrt(math.Abs(later))
		if (earlier < 0) != (later < 0) {
			between = 0
		}
		sum += repro.Tanh((p.Mean[i] + math.Copysign(between, earlier)) / p.StdErr[i] / fullVote)
	}
	return sum < 0
}

// LastUnskewed is the last time before a few large values come to rule the mean, as they do in
// log-normal noise. From there on the mean and its error both come out too small.
func (p Profile) LastUnskewed() int {
	const (
		// skewed bounds the skewness over √bins, which is 0 ± 2.5/bins for a Gaussian. So with the
		// fewest bins it is nearly 5σ, and chance cuts no range.
		skewed = 0.3
		fewest = 40
		// shortest is the number of slices that are kept in any case, to leave something to fit.
		shortest = 8
	)
	run := 0
	for i := len(p.Sites) - 1; i >= 0 && p.Bins >= fewest; i-- {
		cubes := 0.0
		for _, deviation := range p.Deviations[i] {
			cubes += float64(deviation * deviation * deviation)
		}
		narrow := p.Pull(i) > math.Sqrt(float64(p.Bins)) // One bin's scatter is below the mean.
		if run++; narrow || math.Copysign(1, p.Mean[i])*cubes < skewed {
			run = 0
		}
		if run == snr.QuietSlices {
			if i+run == len(p.Sites) {
				break // An outlier spoils all slices alike, and no cut helps.
			}
			return p.Sites[max(min(i+run, len(p.Sites)-shortest), 0)].Depth
		}
	}
	return p.Sites[0].Depth
}

// LastForward is the last time before a signal from the far end of the lattice shows, as in a
// baryon correlator. It is the last time of all if the correlator never turns up again.
func (p Profile) LastForward() int {
	const (
		// A turn is certain once a slice, less certainPull errors, is rise times the lowest point
		// plus ceilingPull errors. Lower values would cut ranges for noise.
		rise, certainPull, ceilingPull = 4, 5, 2
		// tolerable is the backward signal that may stay, in errors: a bias against more slices.
		tolerable = 0.3
	)
	// The larger of two neighbours bridges the zeros of an oscillating correlator.
	ceiling := func(i int) float64 {
		return max(math.Abs(p.Mean[i]), math.Abs(p.Mean[min(i+1, len(p.Mean)-1)])) + ceilingPull*p.StdErr[i]
	}
	turn := 0
	for i := range p.Sites {
		if ceiling(i) < ceiling(turn) && p.Sites[i].Depth > p.Sites[0].Depth/4 {
			turn = i
		}
	}
	for i := turn - 1; i >= 0; i-- {
		if math.Abs(p.Mean[i])-float64(certainPull*p.StdErr[i]) < rise*ceiling(turn) {
			continue
		}
		// The backward signal's slope is at least that from the turn to here.
		slope := repro.Log(math.Abs(p.Mean[i])/ceiling(turn)) / float64(p.Sites[i].Depth-p.Sites[turn].Depth)
		if i >= 2 {
			slope = max(slope, repro.Log(math.Abs(p.Mean[i-2]/p.Mean[i]))/float64(p.Sites[i-2].Depth-p.Sites[i].Depth))
		}
		last := turn
		for last < len(p.Sites)-2*FewestSlices &&
			math.Abs(p.Mean[i])*repro.Exp(-slope*float64(p.Sites[i].Depth-p.Sites[last].Depth)) > tolerable*p.StdErr[last] {
			last++
		}
		return p.Sites[last].Depth
	}
	return p.Sites[0].Depth
}
