package posterior

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// A point of a chain holds these scales. Then come, for each tower, the logarithms of its first or
// anchored energies and of the gaps above them. With a bridge there follow the scales of a second hadron, ln w for each
// part, and the logarithm of each excited level's own factor on its size.
const (
	// logGap is the logarithm of g, the typical gap.
	logGap = iota
	// An amplitude of level n has the size Scale·exp(logSize + growth·√n).
	logSize
	growth
	// logitSign gives μ between 0, for excited amplitudes of either sign, and 1, for mostly one.
	logitSign
	// logAbsent is the logarithm of the factor on the size of an Absent amplitude.
	logAbsent
	scales
)

// These constants are the whole prior. Each trades the width of the errors against how unusual a
// spectrum they still cover. Those said to be tuned were chosen for coverage on the tuning set of
// docs/calibration.md, and the rest by judgement.
const (
	// A signal of D slices sees rates from 1/D to about 1. g is log-normal about
	// gapCentre/D^gapPower, with the width gapDoubt·ln D. All are tuned: higher gaps miss false
	// plateaus and blends, and lower ones blur noisy ground states. A large gap shows in the data
	// whatever the prior, so it leans to the small ones. D counts as at least leastDuration.
	gapCentre, gapPower, gapDoubt, leastDuration = 3.4, 0.75, 0.145, 8
	// The logarithm of each gap scatters about that of g, with Student's tails for irregular spectra.
	// Tuned: more scatter admits close pairs, which widen every error and slow the chains.
	gapScatter, gapFreedom = 0.32, 10
	// The gap below an Open level scatters upwards openScatter times as far, by judgement: far enough
	// to take the levels above it out of sight.
	openScatter = 5
	// After the first evenGaps, or those that the search found, each gap is exp(widening) times the last, so that a few levels stand
	// in for all that the first slices see. Tuned: less leaves them short, and more leaves holes.
	evenGaps, widening = 4, 0.4

	// sizeDoubt is the width of logSize. It lets the ground state be a small part of the search's.
	sizeDoubt = 1
	// Growth is near 0 for a smeared source and above 1 for a point source.
	growthCentre, growthDoubt = 0.2, 0.7
	// A Leading, Found or Correction amplitude scatters by this share of its size. A ground state
	// that nearly vanishes then costs a χ² of 6, which is the prior's only objection to a false one.
	leadingScatter = 0.4
	// An Excited amplitude is (μ ± (1 - narrowing·μ)) times its size.
	narrowing = 0.3
	// signDoubt makes μ nearly uniform. vouchedSign moves it to 0.98 for a Positive model.
	signDoubt, vouchedSign = 1.7, 4.0
	// absentDoubt lets absent terms be as large as any, or a thousandth if the data say so.
	absentDoubt = 2.5
	// elementDoubt is the width of ln w. It lets the excited matrix elements be from a tenth of what the
	// ratio shows to ten times that.
	elementDoubt = 1.2
	// quirkDoubt is the width of the logarithm of a level's own factor. A level of small overlap is faint
	// in every current at once, which would otherwise count against it once for each. Tuned: less
	// loses such levels, and more only slows the chains.
	quirkDoubt = 1.5

	// A tower has spareLevels beyond those that the search found, and leastLevels in all. Tuned:
	// fewer stretch the gaps to reach the first slices, and more only cost time.
	spareLevels, leastLevels = 3, 8
	// An Open gap stretches at little cost, so one spare level serves, and leastOpenLevels in all. Tuned:
	// more cover no better, even under a dense tower.
	leastOpenLevels = 6
)

// LevelsFor is the size of a tower in which the search found so many states.
func LevelsFor(found int) int { return max(leastLevels, found+spareLevels) }

// LevelsForBlends is that size where the states come from one correlator, in which each but the
// lightest is usually a blend of two.
func LevelsForBlends(found int) int { return LevelsFor(2*found - 1) }

// LevelsForOpen is that size where the level above those states is Open.
func LevelsForOpen(found int) int { return max(leastOpenLevels, found+1) }

// Watched is the number of a tower's levels that must be sampled well, where the search found so many:
// all but the top one, which stands in for the rest.
func Watched(found int) int { return max(found-1, 1) }

// Dimension is the length of a point.
func (m *Model) Dimension() int {
	n := m.firstQuirk()
	for _, tower := range m.Towers {
		n += m.quirks(tower)
	}
	return n
}

// firstScale is the place of a hadron's scales in a point, firstSpread that of the first ln w, and
// firstQuirk that of the first level's own factor.
func (m *Model) firstScale(hadron int) int { return hadron*scales + min(hadron, 1)*m.Levels() }

func (m *Model) firstSpread() int { return m.firstScale(len(m.Durations)) }

func (m *Model) firstQuirk() int {
	n := m.firstSpread()
	for _, g := range m.Groups {
		if g.Bridge != nil {
			n += len(g.Bridge.Parts)
		}
	}
	return n
}

// quirks counts the levels above a tower's first that have a factor of their own.
func (m *Model) quirks(t Tower) int {
	if m.firstQuirk() == m.firstSpread() {
		return 0
	}
	return t.Levels - 1
}

// Lightest is the first tower's first energy at a point.
func Lightest(x []float64) float64 { return repro.Exp(x[scales]) }

// gaussian is a prior by its mean and standard deviation.
type gaussian struct{ mean, width float64 }

// scalePriors has an entry for each place in a point. Those of the levels have no width.
func (m *Model) scalePriors() []gaussian {
	all := make([]gaussian, m.Dimension())
	for hadron, duration := range m.Durations {
		logDuration := repro.Log(max(float64(duration), leastDuration))
		priors := [scales]gaussian{
			logGap:    {repro.Log(gapCentre) - float64(gapPower*logDuration), gapDoubt * logDuration},
			logSize:   {0, sizeDoubt},
			growth:    {growthCentre, growthDoubt},
			logitSign: {0, signDoubt},
			logAbsent: {0, absentDoubt},
		}
		if m.Positive {
			priors[logitSign].mean = vouchedSign
		}
		copy(all[m.firstScale(hadron):], priors[:])
	}
	for k := m.firstSpread(); k < len(all); k++ {
		if all[k].width = elementDoubt; k >= m.firstQuirk() {
			all[k].width = quirkDoubt
		}
	}
	return all
}

// Strain is the χ² of a point's scales under their priors, less the value that is expected of it. Data
// that are no sum of exponentials can be imitated by huge terms that cancel, and show only here.
func (d *Density) Strain(x []float64) (excess float64) {
	for k, prior := range d.scalePriors {
		if prior.width > 0 {
			pull := (x[k] - prior.mean) / prior.width
			excess += float64(pull*pull) - 1
		}
	}
	return excess
}

// wider is the logarithm of the typical gap below level n, over g.
func (t *Tower) wider(n int) float64 { return widening * float64(max(0, n-max(evenGaps, t.Found-1))) }

// unpack sets the energies and the amplitudes' sizes from a point, and reports whether the levels
// ascend and the first ones are within their bounds.
func (d *Density) unpack(x []float64) bool {
	e, n := d.exponentials, len(d.scalePriors)
	copy(e, x[:n])
	for level, root := range d.roots {
		own := x[d.owners[level].first:]
		e[n+level] = own[logSize] + float64(own[growth]*root)
		if at := d.quirkAt[level]; at > 0 {
			e[n+level] += x[at]
		}
	}
	clear(e[n+len(d.roots):])
	if !simd.AllFinite(e) {
		return false
	}
	simd.Exp(e)
	d.sizes = e[n:]
	for k := range d.hadrons {
		own := e[d.hadrons[k].first:]
		d.hadrons[k].sign, d.hadrons[k].absent = own[logitSign]/(1+own[logitSign]), own[logAbsent]
	}
	level := 0
	for _, tower := range d.Towers {
		if first := e[scales+level]; first < tower.Lightest || first > tower.Heaviest {
			return false
		}
		below := 0.0
		for range tower.Levels {
			if d.energies[level] = e[scales+level]; !d.anchored[level] {
				d.energies[level] += below
			} else if d.energies[level] <= below {
				return false
			}
			below, level = d.energies[level], level+1
		}
	}
	return true
}

// addPrior returns the logarithm of the prior of the point unpacked last, and adds its derivatives:
// those by the energies to d.pulls, and the others to gradient.
func (d *Density) addPrior(gradient, x []float64) float64 {
	chi2, student, first := 0.0, 1.0, 0
	for k, prior := range d.scalePriors {
		if prior.width > 0 {
			pull := (x[k] - prior.mean) / prior.width
			chi2 += float64(pull * pull)
			gradient[k] -= pull / prior.width
		}
	}
	for _, tower := range d.Towers {
		gap := d.hadrons[tower.Hadron].first + logGap
		for n := 1; n < tower.Levels; n++ {
			level := first + n
			own, distance := x[scales+level], d.energies[level]-d.energies[level-1]
			if d.anchored[level] {
				own = repro.Log(distance)
			}
			z, share := own-x[gap]-float64(tower.wider(n)), 1.0
			if n == 1 && tower.Headroom > 0 {
				share = d.exponentials[gap] / (d.exponentials[gap] + tower.Headroom)
				z += repro.Log(share)
			}
			spread := gapFreedom * gapScatter * gapScatter
			if n == tower.Open && z > 0 {
				spread *= openScatter * openScatter
			}
			student *= 1 + z*z/spread
			pull := (gapFreedom + 1) * z / (spread + float64(z*z))
			gradient[gap] += float64(pull * share)
			if !d.anchored[level] {
				gradient[scales+level] -= pull
				continue
			}
			// The change of variable gives a factor of energy/distance.
			chi2 -= float64(2 * (x[scales+level] - own))
			gradient[scales+level]++
			d.pulls[level] -= (pull + 1) / distance
			d.pulls[level-1] += (pull + 1) / distance
		}
		for _, prior := range tower.Priors {
			pull := (d.energies[first+prior.Level] - prior.Mean) / prior.Width
			chi2 += float64(pull * pull)
			d.pulls[first+prior.Level] -= pull / prior.Width
		}
		first += tower.Levels
	}
	return -(chi2 + float64((gapFreedom+1)*repro.Log(student))) / 2
}

// amplitudePrior is that of an amplitude of some level, at the point unpacked last.
func (d *Density) amplitudePrior(a *Amplitude, level int) gaussian {
	h := d.owners[level]
	switch size := a.Scale * d.sizes[level]; a.Role {
	case Leading:
		return gaussian{size, leadingScatter * math.Abs(size)}
	case Excited:
		return gaussian{h.sign * size, (1 - float64(narrowing*h.sign)) * math.Abs(size)}
	case Unsigned:
		return gaussian{0, math.Abs(size)}
	case Absent:
		return gaussian{0, h.absent * math.Abs(size)}
	case Found:
		return gaussian{a.Scale, leadingScatter * math.Abs(a.Scale)}
	default:
		return gaussian{0, leadingScatter * math.Abs(a.Scale)}
	}
}

// addScaleSlopes passes on to the scales the derivatives by the logarithms of an amplitude's mean
// and width.
func (d *Density) addScaleSlopes(gradient []float64, a *Amplitude, level int, byMean, byWidth float64) {
	h := d.owners[level]
	switch a.Role {
	case Found, Correction:
		return
	case Excited:
		gradient[h.first+logitSign] += float64((byMean - byWidth*narrowing*h.sign/(1-float64(narrowing*h.sign))) * (1 - h.sign))
	case Absent:
		gradient[h.first+logAbsent] += byWidth
	}
	d.addSizeSlope(gradient, level, byMean+byWidth)
}

// addSizeSlope passes on the derivative by the logarithm of a level's size.
func (d *Density) addSizeSlope(gradient []float64, level int, slope float64) {
	own := gradient[d.owners[level].first:]
	own[logSize] += float64(slope)
	own[growth] += float64(slope * d.roots[level])
	if at := d.quirkAt[level]; at > 0 {
		gradient[at] += float64(slope)
	}
}
