package spectral

import (
	"cmp"
	"fmt"
	"math"
	"sort"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
	"github.com/evofit/evofit/internal/repro"
)

const (
	defaultPoints = 513
	scoutPoints   = 241
	// affordable is the rise in χ² that cutting off the ends of the range may cost.
	affordable = 9
	// margin widens the least range that fits the data, in which weight lies on the very ends.
	margin = 1.7
	// widest bounds the range, in units of that least one.
	widest = 9
	// faintEnd is the share of the weight near an end at which the range is wide enough.
	faintEnd = 5e-4
)

// reach returns the finest detail near ω = 0, and the highest frequency, that the points can see.
func (v *surveyor) reach() (finest, highest float64) {
	points := v.data.Points
	closest := math.Inf(1)
	for i := 1; i < len(points); i++ {
		closest = min(closest, points[i]-points[i-1])
	}
	last := points[len(points)-1]
	switch {
	case v.kernel.matsubara:
		return closest / (2 * math.Pi), 10 * max(last, -points[0])
	case v.kernel.thermal:
		return 1 / v.settings.Beta, 10 / max(closest, points[0]/4)
	default:
		return 0.5 / last, 10 / max(closest, points[0]/4)
	}
}

// twoSided reports whether the frequencies extend as far below ω = 0 as above.
func (v *surveyor) twoSided() bool { return v.kernel.twoSided && !v.settings.Symmetric }

// wideGrid spans all that the data can see.
func (v *surveyor) wideGrid() grid.Grid {
	finest, highest := v.reach()
	wide := grid.Refined(0, highest, finest, scoutPoints)
	lowest := 0.0
	switch {
	case v.twoSided():
		lowest = -highest
	case v.rising:
		lowest = -steepestRise / margin / v.data.Points[len(v.data.Points)-1]
	}
	for _, omega := range wide[1:] {
		if -omega >= lowest {
			wide = append(wide, -omega)
		}
	}
	return wide.With()
}

// extent is the least range of ω that fits the data.
type extent struct {
	// needed is the |ω| that must be reached, and bulk that within which most of the weight lies.
	needed, bulk float64
	// lowest is the negative ω that rising data need.
	lowest float64
}

// scout narrows a fit on the wide grid.
func (v *surveyor) scout(wide spikeFit) (e extent) {
	finest, _ := v.reach()
	zero, limit := wide.omega.Index(0), wide.scatter.Chi2+float64(affordable*wide.scatter.Scale*wide.scatter.Scale)
	fits := func(from, to int) bool {
		_, chi2 := wide.design.Within(from, to).Best()
		return chi2 <= limit
	}
	from := func(steps int) int { return max(0, zero-steps) }
	if v.rising {
		first := zero - sort.Search(zero, func(steps int) bool { return fits(zero-steps, len(wide.omega)) })
		from, e.lowest = func(int) int { return first }, min(wide.omega[first], -finest)
	}
	steps := sort.Search(scoutPoints-1, func(steps int) bool { return fits(from(steps), zero+steps+1) })
	weights, _ := wide.design.Within(from(steps), zero+steps+1).Best()
	used, weights := wide.omega[from(steps):zero+steps+1], moduli(weights)
	e.needed, e.bulk = max(wide.omega[zero+steps], finest), max(-used.Quantile(weights, 0.1), used.Quantile(weights, 0.9))
	return e
}

// settle poses the problem, choosing whichever ends of the range the settings leave open. It widens
// the range while a spectrum's tails still reach those ends.
func (v *surveyor) settle(ch Channel) (*Problem, error) {
	s := v.settings
	detail, _ := v.reach()
	lowOpen, highOpen := s.OmegaMin == nil && (v.twoSided() || v.rising), s.OmegaMax == nil
	least := v.scout(v.wide)
	needed := least.needed
	v.setup.Needed = needed
	if low, high := v.ends(0); !lowOpen && !highOpen {
		return v.poseBetween(ch, low, high, detail)
	}
	// A far tail must not starve the bulk of the spectrum of points.
	detail = min(detail, max(least.bulk, detail)/30)
	var best *Problem
	for factor, faintest := margin, math.Inf(1); factor < widest && faintest > faintEnd; factor *= margin {
		low, high := v.ends(roundUp(factor * needed))
		if lowOpen && v.rising {
			low = max(-roundUp(-factor*least.lowest), v.wide.omega[0])
		}
		p, err := v.poseBetween(ch, low, high, detail)
		if err != nil {
			return nil, err
		}
		share := p.shareAtEnds(lowOpen, highOpen)
		if share >= faintest {
			break // What follows the ends outwards is noise.
		}
		best, faintest = p, share
	}
	if best.setup.Status != fit.StatusNoSignal {
		best.setup.Notes = append(best.setup.Notes, fmt.Sprintf("chose ω from %g to %g; the data need weight out to |ω| = %.3g",
			best.shown()[0], best.omega[len(best.omega)-1], needed))
	}
	return best, nil
}

// shareAtEnds is the larger share of a spectrum's weight at those ends, or 0 if none fits.
func (p *Problem) shareAtEnds(low, high bool) (share float64) {
	if p.setup.Status != fit.StatusOK {
		return 0
	}
	lower, upper := p.endShares(p.newEntropySolver(p.setup.Target, p.setup.Floor).estimate(methodAuto).Weights)
	if low {
		share = lower
	}
	if high {
		share = max(share, upper)
	}
	return share
}

// endShares returns the shares of the weight that lie in the lowest and the highest 2% of the range.
// Weight that has decayed before the first time does not count: no range would be wide enough for it.
func (p *Problem) endShares(weights []float64) (lower, upper float64) {
	k, points := p.settings.kernel(), p.channel.Data.Points
	first, last, total := p.omega[0], p.omega[len(p.omega)-1], math.SmallestNonzeroFloat64
	for j, omega := range p.omega {
		weight := math.Abs(weights[j])
		if !k.matsubara && !k.twoSided {
			weight *= repro.Exp(-points[0] * (omega - first))
		}
		total += weight
		if omega-first <= 0.02*(last-first) {
			lower += weight
		}
		if last-omega <= 0.02*(last-first) {
			upper += weight
		}
	}
	return lower / total, upper / total
}

// poseBetween refines the grid where an even one would be coarser than the finest detail expected.
// A user who gives the number of points expects them even, and so gets that if it fits at all.
func (v *surveyor) poseBetween(ch Channel, low, high, detail float64) (*Problem, error) {
	s := v.settings
	points := cmp.Or(s.Points, defaultPoints)
	if s.Symmetric {
		points = max(points/2+1, minPoints)
	}
	pose := func(omega grid.Grid) (*Problem, error) {
		fitted := v.fit(omega)
		if s.Grid == gridAuto && s.Points == 0 {
			fitted = v.sharpen(fitted, fitted.scatter.Scale)
		}
		return v.pose(ch, fitted)
	}
	coarse := s.Grid == gridAuto && (high-low)/float64(points-1) > detail
	if s.Grid == gridRefined || (coarse && s.Points == 0) {
		return pose(grid.WithDetail(low, high, detail, points))
	}
	even, err := pose(grid.Uniform(low, high, points))
	if err != nil || !coarse || (even.setup.Status == fit.StatusOK && even.setup.Noise <= 1) {
		return even, err
	}
	refined, err := pose(grid.WithDetail(low, high, detail, points))
	if err != nil || refined.setup.Chi2Floor >= even.setup.Chi2Floor/2 {
		return even, nil
	}
	refined.setup.Warnings = append(refined.setup.Warnings, "evenly spaced frequencies cannot fit data this cold, so they were made denser near ω = 0")
	return refined, nil
}

// sharpen adds frequencies around a fit's spikes for as long as that lowers χ².
func (v *surveyor) sharpen(f spikeFit, noise float64) spikeFit {
	const (
		rounds = 6
		// worthwhile is the fall in χ² for which a finer grid is kept.
		worthwhile = 0.3
	)
	for range rounds {
		omega := f.omega.Around(moduli(f.weights))
		finer := v.measure(omega, f.design.Refine(f.omega, omega, v.column))
		if finer.scatter.Chi2 > f.scatter.Chi2-float64(worthwhile*noise*noise) {
			break
		}
		f, noise = finer, min(noise, finer.scatter.Scale)
	}
	return f
}

// ends returns the range of ω, with the open ends as far from 0 as extent.
func (v *surveyor) ends(extent float64) (low, high float64) {
	s := v.settings
	switch {
	case s.OmegaMin != nil:
		low = *s.OmegaMin
	case v.twoSided() && s.OmegaMax != nil:
		low = -max(extent, 2*-*s.OmegaMax, *s.OmegaMax)
	case v.twoSided():
		low = -extent
	}
	if s.OmegaMax != nil {
		return low, *s.OmegaMax
	}
	return low, max(extent, 2*low)
}

// roundUp keeps two digits.
func roundUp(x float64) float64 {
	exponent := int(math.Floor(repro.Log10(x))) - 1
	if exponent < 0 {
		return math.Ceil(x*math.Pow10(-exponent)) / math.Pow10(-exponent)
	}
	return math.Ceil(x/math.Pow10(exponent)) * math.Pow10(exponent)
}
