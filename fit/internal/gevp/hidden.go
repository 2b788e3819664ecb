package gevp

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/notes"
	"github.com/evofit/evofit/internal/repro"
)

// Where the operators see some levels nearly alike, the direction that tells those apart holds so little
// of them that heavy states or noise take it over. The other vectors then share one level too many: each
// of their energies lies between two true ones, and stays there at all times that have a signal. So no
// turn shows it. This file allows for the level that such a weak or lost direction hides.

const (
	// fewestFirm levels are needed to show a typical gap.
	fewestFirm = 3
	// A direction is weak if its energy is unsettled by more than a gap, and by weakAbove/√duration. Less
	// would doubt more sound matrices, and more would pass more blends. It is tuned on ladders.
	weakAbove = 0.4
	// noiseReach is the number of errors by which noise may mask an energy's fall, by convention.
	noiseReach = 2
	// A warning needs this doubt. Less would warn of small matrices whose levels are far apart.
	markedDoubt = 0.3
)

// unsettled is how far a level's energy moves with the times, or could do so unseen. Earlier times
// show that with less noise than later ones.
func (s *solution) unsettled() []float64 {
	lag := -driftLag
	if s.t0+lag < s.first || !s.has(s.t0+lag) || !s.has(s.td+lag) {
		lag = s.lag()
	}
	early, late := s.along(s.t0+lag, s.vectors), s.along(s.td+lag, s.vectors)
	moves := make([]float64, len(s.levels))
	for k, n := range s.levels {
		other := model.EffectiveMass(s.symmetry, s.t0+lag, s.td-s.t0, early.At(0, n)/late.At(0, n))
		moves[k] = repro.Hypot(other-s.energy(k), noiseReach*s.errors[k])
	}
	return moves
}

// medianGap needs two levels.
func (s *solution) medianGap() float64 {
	var gaps []float64
	for k := 1; k < len(s.levels); k++ {
		gaps = append(gaps, s.energy(k)-s.energy(k-1))
	}
	slices.Sort(gaps)
	return (gaps[(len(gaps)-1)/2] + gaps[len(gaps)/2]) / 2
}

// hiding holds what weak and lost directions leave open.
type hiding struct {
	*solution
	// top is the energy of the highest firm level, and gap the typical one.
	top, gap float64
	// places holds the likeliest energy of each hidden level.
	places []float64
}

// hiding has no say in the choice of times, which would then seek those where a weak direction passes for firm.
func (s *solution) hiding() hiding {
	none := hiding{solution: s, top: s.energy(len(s.levels) - 1)}
	if len(s.levels) < fewestFirm {
		return none
	}
	h, firm := hiding{solution: s, gap: s.medianGap()}, 0
	for k, move := range s.unsettled() {
		if move > max(h.gap, weakAbove/math.Sqrt(float64(s.duration))) {
			h.places = append(h.places, s.energy(k))
		} else {
			h.top, firm = s.energy(k), firm+1
		}
	}
	if firm < fewestFirm {
		return none
	}
	for range s.directions - len(s.levels) {
		h.places = append(h.places, math.Inf(1))
	}
	for j, place := range h.places {
		h.places[j] = min(place, h.top+h.gap)
	}
	return h
}

// doubt is the root of the chance that a hidden level takes a level's number. The likeliest to hide is the
// weakest at td, so the chance falls with their distance as a decay does. The level's fit sees a far one.
func (h hiding) doubt(level int) (root float64) {
	for _, place := range h.places {
		distance := math.Abs(place - min(h.energy(level), h.top+h.gap))
		root = repro.Hypot(root, repro.Exp(-distance*float64(h.td)/2)*h.unseen(distance))
	}
	return root
}

// bias is the size of a level's shift. A blend lies anywhere within a gap, and a weak level above the
// firm ones anywhere down to those.
func (h hiding) bias(level int) float64 {
	return max(h.doubt(level)*h.gap/math.Sqrt(3), h.energy(level)-h.top)
}

// Remedy is for levels that a GEVP cannot tell apart or put in order.
const Remedy = "fit up to 8 of the operators with --factorise in place of --gevp, or add configurations"

// warn speaks if a hidden level is near enough to matter.
func (h hiding) warn(r *notes.List) {
	for k := range h.levels {
		if h.energy(k) <= h.top && h.doubt(k) > markedDoubt {
			r.Warn("%d of %d directions show no clear level, so one may hide among the others and blend with them, and the errors allow for that; "+
				"leave out any redundant operator with --operators, %s", len(h.places), max(h.directions, len(h.levels)), Remedy)
			return
		}
	}
}
