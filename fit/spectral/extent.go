package spectral

import (
	"cmp"
	"fmt"
	"math"
	"sort"

	"github.com/evofit/evofit/fit"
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

// scout fits the data on a grid that spans all they can see, and returns the least |ω| that must
// be reached, and that within which the bulk of the weight lies.
func (v *surveyor) scout() (needed, bulk float64) {
	finest, highest := v.reach()
	low, points := 0.0, scoutPoints
	if v.kernel.twoSided {
		low, points = -highest, 2*scoutPoints-1
	}
	wide := refinedGrid(low, highest, finest, points)
	fitted := v.fit(wide)
	limit := fitted.scatter.chi2 + affordable*fitted.scatter.noise*fitted.scatter.noise
	zero := points - scoutPoints
	within := func(steps int) design {
		part := fitted.design
		part.columns = part.columns[max(0, zero-steps) : zero+steps+1]
		return part
	}
	steps := sort.Search(scoutPoints-1, func(steps int) bool {
		_, chi2 := within(steps).best()
		return chi2 <= limit
	})
	weights, _ := within(steps).best()
	used := wide[max(0, zero-steps) : zero+steps+1]
	return max(wide[zero+steps], finest), max(-used.quantile(weights, 0.1), used.quantile(weights, 0.9))
}

// settle poses the problem, choosing whichever ends of the range the settings leave open. It widens
// the range while a spectrum's tails still reach those ends.
func (v *surveyor) settle(ch Channel) (*Problem, error) {
	s := v.settings
	detail, _ := v.reach()
	lowOpen, highOpen := s.OmegaMin == nil && v.kernel.twoSided, s.OmegaMax == nil
	if low, high := s.ends(0); !lowOpen && !highOpen {
		return v.poseBetween(ch, low, high, detail)
	}
	needed, bulk := v.scout()
	// A far tail must not starve the bulk of the spectrum of points.
	detail = min(detail, max(bulk, detail)/30)
	var best *Problem
	for extent, least := margin*needed, math.Inf(1); extent < widest*needed && least > faintEnd; extent *= margin {
		low, high := s.ends(roundUp(extent))
		p, err := v.poseBetween(ch, low, high, detail)
		if err != nil {
			return nil, err
		}
		share := p.shareAtEnds(lowOpen, highOpen)
		if share >= least {
			break // What follows the ends outwards is noise.
		}
		best, least = p, share
	}
	if best.setup.Status != fit.StatusNoSignal {
		best.setup.Notes = append(best.setup.Notes, fmt.Sprintf("chose ω from %g to %g; the data need weight out to |ω| = %.3g",
			best.omega[0], best.omega[len(best.omega)-1], needed))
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
		weight := weights[j]
		if !k.matsubara && !k.twoSided {
			weight *= math.Exp(-points[0] * (omega - first))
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
	coarse := s.Grid == gridAuto && (high-low)/float64(points-1) > detail
	if s.Grid == gridRefined || (coarse && s.Points == 0) {
		return v.pose(ch, gridWithDetail(low, high, detail, points))
	}
	even, err := v.pose(ch, uniformGrid(low, high, points))
	if err != nil || !coarse || (even.setup.Status == fit.StatusOK && even.setup.Noise <= 1) {
		return even, err
	}
	refined, err := v.pose(ch, gridWithDetail(low, high, detail, points))
	if err != nil || refined.setup.Chi2Floor >= even.setup.Chi2Floor/2 {
		return even, nil
	}
	refined.setup.Warnings = append(refined.setup.Warnings, "evenly spaced frequencies cannot fit data this cold, so they were made denser near ω = 0")
	return refined, nil
}

// ends returns the range of ω, with the open ends as far from 0 as extent.
func (s Settings) ends(extent float64) (low, high float64) {
	switch {
	case s.OmegaMin != nil:
		low = *s.OmegaMin
	case s.kernel().twoSided && s.OmegaMax != nil:
		low = -max(extent, 2*-*s.OmegaMax, *s.OmegaMax)
	case s.kernel().twoSided:
		low = -extent
	}
	if s.OmegaMax != nil {
		return low, *s.OmegaMax
	}
	return low, max(extent, 2*low)
}

// roundUp keeps two digits.
func roundUp(x float64) float64 {
	exponent := int(math.Floor(math.Log10(x))) - 1
	if exponent < 0 {
		return math.Ceil(x*math.Pow10(-exponent)) / math.Pow10(-exponent)
	}
	return math.Ceil(x/math.Pow10(exponent)) * math.Pow10(exponent)
}
