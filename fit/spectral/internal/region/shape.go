package region

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/nnls"
	"github.com/evofit/evofit/internal/repro"
)

// shapeChance is the probability that noise rules out the true shape of a stretch.
const shapeChance = 0.003

// Stretch is a part of the range. Its questions leave the spectrum free outside it, and are only
// for spectra that are not signed.
type Stretch struct {
	*Region
	from, to int
	widths   []float64
	// limit is the misfit that rules out a shape.
	limit float64
}

// Between returns the stretch from low to high, inclusively.
func (r *Region) Between(low, high float64) Stretch {
	from := min(r.omega.Index(low), len(r.omega)-1)
	to := min(max(from, r.omega.Index(high))+1, len(r.omega))
	// The free fit follows the noise in about one direction for each spike. A flat spectrum, which
	// is the hardest to confirm, lies on the edge of its shape, and so can follow in half of them.
	spikes := floats.Count(func(w float64) bool { return w > 0 }, r.spikes[from:to])
	excess := repro.ChiSquared(1 + float64(float64(spikes)/2)).Quantile(1 - shapeChance)
	return Stretch{r, from, to, r.omega.Widths(), r.floor + float64(excess*r.optimism)}
}

// MayBeEmpty reports whether a spectrum without weight in the stretch fits.
func (s Stretch) MayBeEmpty() bool {
	return s.fits(slices.Concat(s.columns[:s.from], s.columns[s.to:]))
}

// LowestTop returns the lowest frequency at which a spectrum that fits can have the stretch's
// only maximum. It returns false if every such spectrum has two.
func (s Stretch) LowestTop() (omega float64, found bool) { return s.findTop(s.from, s.to, false) }

// HighestTop is as LowestTop, from the other end.
func (s Stretch) HighestTop() (omega float64, found bool) { return s.findTop(s.from, s.to, true) }

// findTop halves the places that the maximum may have. A spectrum with its maximum among them
// rises before them and falls after, so if no such spectrum fits, all are ruled out at once.
func (s Stretch) findTop(first, end int, highest bool) (omega float64, found bool) {
	if !s.fits(s.risingAndFalling(first, end)) {
		return 0, false
	}
	if end-first == 1 {
		return s.omega[first], true
	}
	halves := [][2]int{{first, (first + end) / 2}, {(first + end) / 2, end}}
	if highest {
		slices.Reverse(halves)
	}
	for _, half := range halves {
		if omega, found = s.findTop(half[0], half[1], highest); found {
			break
		}
	}
	return omega, found
}

// risingAndFalling returns the columns of the spectra that rise up to first, and fall from end on.
// Such a slope is a sum of steps, each of which runs on to the slope's upper end.
func (s Stretch) risingAndFalling(first, end int) [][]float64 {
	columns, size := slices.Clone(s.columns), len(s.target)
	store := make([]float64, size*(s.to-s.from))
	accumulate := func(start, stop, direction int) {
		step := make([]float64, size)
		for j := start; j != stop; j += direction {
			step = repro.AddScaledTo(store[(j-s.from)*size:][:size], step, s.widths[j], s.columns[j])
			columns[j] = step
		}
	}
	accumulate(first-1, s.from-1, -1)
	accumulate(end, s.to, 1)
	return columns
}

func (s Stretch) fits(columns [][]float64) bool {
	return nnls.Reaches(columns, s.target, s.limit)
}
