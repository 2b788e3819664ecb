package fit

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// This file reads a correlator's extent and sign off its mean and errors, without a fit.

const (
	// faintSignal is the pull below which a slice counts as noise.
	faintSignal = 2
	// quietSlices in a row end the signal. An oscillating or sign-changing correlator has fewer.
	quietSlices = 3
)

func (p profile) pull(i int) float64 { return math.Abs(p.mean[i]) / p.stdErr[i] }

// pullBeyondChance is what noise alone reaches on some slice of one correlator in a thousand.
func (p profile) pullBeyondChance() float64 {
	tail := 0.5e-3 / float64(max(len(p.times), 1))
	if p.Gaussian {
		return -distuv.UnitNormal.Quantile(tail)
	}
	// With two or three bins Student's limit would deny the clearest signal.
	return -distuv.StudentsT{Sigma: 1, Nu: float64(max(p.bins-1, 4))}.Quantile(tail)
}

// hasSignal asks for one slice that noise cannot explain, and a second to give a slope.
func (p profile) hasSignal() bool {
	strongest, above := 0.0, 0
	for i := range p.times {
		strongest = max(strongest, p.pull(i))
		if p.pull(i) > faintSignal {
			above++
		}
	}
	return len(p.times) >= fewestSlices && above >= 2 && strongest > p.pullBeyondChance()
}

// grows reports whether the last slices stand clearly above all of the first half, as those of a
// three-point function may.
func (p profile) grows() bool {
	var late, early float64
	for i := range p.times {
		if i < max(len(p.times)/4, 1) {
			late = max(late, math.Abs(p.mean[i])-3*p.stdErr[i])
		} else if 2*i >= len(p.times) {
			early = max(early, math.Abs(p.mean[i])+3*p.stdErr[i])
		}
	}
	return late > early
}

// lastSignal is the last time before the signal sinks into the noise for good.
func (p profile) lastSignal() int {
	certain, from := p.pullBeyondChance(), len(p.times)-1
	for i := range p.times {
		if p.pull(i) > certain {
			from = i
			break
		}
	}
	last := from
	for i := from; i >= 0 && last-i <= quietSlices; i-- {
		if p.pull(i) > faintSignal {
			last = i
		}
	}
	return p.times[last]
}

// isNegative weighs the later half of the signal, where the ground state rules. Each slice is
// averaged with its neighbours, which cancels an oscillation.
func (p profile) isNegative() bool {
	last := len(p.times) - 1
	end := p.countFrom(p.lastSignal()) - 1
	sum := 0.0
	for i := max(end, 1); i <= max((end+last)/2, 1) && i < last; i++ {
		earlier, later := p.mean[i+1], p.mean[i-1]
		between := math.Sqrt(math.Abs(earlier)) * math.Sqrt(math.Abs(later))
		if (earlier < 0) != (later < 0) {
			between = 0
		}
		sum += math.Tanh((p.mean[i] + math.Copysign(between, earlier)) / p.stdErr[i] / 20)
	}
	return sum < 0
}

// lastUnskewed is the last time before a few large values come to rule the mean, as they do in
// log-normal noise. From there on the mean and its error both come out too small.
func (p profile) lastUnskewed() int {
	const (
		skewed   = 0.3 // skewness over √bins, which is 0 ± 2.5/bins for a Gaussian
		fewest   = 40
		shortest = 8
	)
	run := 0
	for i := len(p.times) - 1; i >= 0 && p.bins >= fewest; i-- {
		cubes := 0.0
		for _, deviation := range p.deviations[i] {
			cubes += deviation * deviation * deviation
		}
		narrow := p.pull(i) > math.Sqrt(float64(p.bins)) // One bin's scatter is below the mean.
		if run++; narrow || math.Copysign(1, p.mean[i])*cubes < skewed {
			run = 0
		}
		if run == quietSlices {
			if i+run == len(p.times) {
				break // An outlier spoils all slices alike, and no cut helps.
			}
			return p.times[max(min(i+run, len(p.times)-shortest), 0)]
		}
	}
	return p.times[0]
}

// lastForward is the last time before a signal from the far end of the lattice shows, as in a
// baryon correlator. It is the last time of all if the correlator never turns up again.
func (p profile) lastForward() int {
	const (
		rise      = 4   // above the lowest point, to be sure of a turn
		tolerable = 0.3 // of a slice's error
	)
	// The larger of two neighbours bridges the zeros of an oscillating correlator.
	ceiling := func(i int) float64 {
		return max(math.Abs(p.mean[i]), math.Abs(p.mean[min(i+1, len(p.mean)-1)])) + 2*p.stdErr[i]
	}
	turn := 0
	for i := range p.times {
		if ceiling(i) < ceiling(turn) && p.times[i] > p.times[0]/4 {
			turn = i
		}
	}
	for i := turn - 1; i >= 0; i-- {
		if math.Abs(p.mean[i])-5*p.stdErr[i] < rise*ceiling(turn) {
			continue
		}
		// The backward signal's slope is at least that from the turn to here.
		slope := math.Log(math.Abs(p.mean[i])/ceiling(turn)) / float64(p.times[i]-p.times[turn])
		if i >= 2 {
			slope = max(slope, math.Log(math.Abs(p.mean[i-2]/p.mean[i]))/float64(p.times[i-2]-p.times[i]))
		}
		last := turn
		for last < len(p.times)-2*fewestSlices &&
			math.Abs(p.mean[i])*math.Exp(-slope*float64(p.times[i]-p.times[last])) > tolerable*p.stdErr[last] {
			last++
		}
		return p.times[last]
	}
	return p.times[0]
}
