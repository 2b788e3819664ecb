package posterior

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// Density evaluates a model's posterior with the amplitudes integrated out. It holds scratch
// memory, which describes the point evaluated last, so each goroutine needs its own.
type Density struct {
	*Model
	scalePriors []gaussian
	// owners points to each level's hadron.
	hadrons []hadron
	owners  []*hadron
	// quirkAt holds the place in a point of each level's own factor, or 0.
	quirkAt []int
	// roots holds the square root of each level's place in its tower.
	roots []float64
	// anchored marks the levels whose place in a point is their energy's, and not their gap's.
	anchored []bool

	// exponentials are those of the point, and then the sizes.
	exponentials, energies, sizes []float64
	// pulls are the derivatives by the energies.
	pulls []float64

	// Each amplitude has a level, a prior with the inverse of its variance, and a pull towards the prior's
	// centre. Given the data it has a best value and a variance.
	levels                                  []int
	priors                                  []gaussian
	precisions, priorPulls, best, variances []float64

	tables  []*table
	tableAt map[[2]int]*table
	systems []*system
	hub     *hub
	// weighted holds that of each system.
	weighted [][]float64
}

// hadron holds the place of some towers' scales in a point, with the values of two.
type hadron struct {
	first        int
	sign, absent float64
}

// NewDensity makes the memory for evaluating a model.
func (m *Model) NewDensity() *Density {
	levels := m.Levels()
	d := &Density{
		Model: m, scalePriors: m.scalePriors(), energies: make([]float64, levels), pulls: make([]float64, levels),
		exponentials: make([]float64, simd.Pad(m.Dimension()+levels)), tableAt: map[[2]int]*table{},
	}
	for k := range m.Durations {
		d.hadrons = append(d.hadrons, hadron{first: m.firstScale(k)})
	}
	place := m.firstQuirk()
	for _, tower := range m.Towers {
		for n := range tower.Levels {
			if d.quirkAt = append(d.quirkAt, 0); n > 0 && n <= m.quirks(tower) {
				d.quirkAt[len(d.roots)], place = place, place+1
			}
			d.anchored = append(d.anchored, n == 0 || slices.Contains(tower.anchors, n))
			d.roots, d.owners = append(d.roots, math.Sqrt(float64(n))), append(d.owners, &d.hadrons[tower.Hadron])
		}
	}
	for _, a := range m.Amplitudes {
		d.levels = append(d.levels, m.First(a.Tower)+a.Level)
	}
	d.priors = make([]gaussian, len(d.levels))
	for _, values := range []*[]float64{&d.precisions, &d.priorPulls, &d.best, &d.variances} {
		*values = make([]float64, len(d.levels))
	}
	place = m.firstSpread()
	for k := range m.Groups {
		s := d.newSystem(&m.Groups[k])
		if s.Bridge != nil {
			s.bridge, place = d.newBridge(s, place), place+len(s.Bridge.Parts)
		}
		d.systems, d.weighted = append(d.systems, s), append(d.weighted, s.weighted)
	}
	d.hub = newHub(d.systems)
	return d
}

// impossible is the logarithm of the density where a point is out of bounds or cannot be evaluated.
var impossible = math.Inf(-1)

// likelihood returns the logarithm of the data's probability at a point, up to a constant.
func (d *Density) likelihood(x []float64) float64 {
	if !d.unpack(x) {
		return impossible
	}
	d.fillTables()
	for j := range d.priors {
		prior := d.amplitudePrior(&d.Amplitudes[j], d.levels[j])
		d.priors[j], d.precisions[j] = prior, 1/(prior.width*prior.width)
		d.priorPulls[j] = prior.mean * d.precisions[j]
	}
	log, chi2 := 0.0, 0.0
	for _, s := range d.systems {
		if log += s.factorise(d); log == impossible {
			return log
		}
	}
	if log += d.hub.factorise(d); log == impossible {
		return log
	}
	d.solve(d.best, d.weighted, d.priorPulls)
	for _, s := range d.systems {
		chi2 += s.keep()
	}
	for j, prior := range d.priors {
		chi2 += float64((d.best[j] - prior.mean) * (d.best[j] - prior.mean) * d.precisions[j])
	}
	if log -= float64(chi2 / 2); !simd.Finite(log) {
		return impossible
	}
	return log
}

// solve fits amplitudes to a vector in each system, given the metric times it, and the priors' pulls.
// The systems are left with their terms' amplitudes in work.
func (d *Density) solve(amplitudes []float64, weighted [][]float64, priorPulls []float64) {
	for k, s := range d.systems {
		s.eliminate(weighted[k], priorPulls)
	}
	d.hub.solve(d.systems, amplitudes, priorPulls)
	for _, s := range d.systems {
		s.substitute(amplitudes)
	}
}

func (d *Density) fillTables() {
	for _, t := range d.tables {
		t.fill(d.energies)
	}
}

func (d *Density) differentiateTables() {
	for _, t := range d.tables {
		t.differentiate()
	}
}

// Log returns the logarithm of the density at a point, up to a constant, and sets its gradient.
func (d *Density) Log(gradient, x []float64) float64 {
	log := d.likelihood(x)
	if log == impossible {
		return log
	}
	clear(gradient)
	clear(d.pulls)
	log += d.addPrior(gradient, x)
	d.differentiateTables()
	d.hub.invert(d.variances)
	for _, s := range d.systems {
		if s.differentiate(d); s.bridge != nil {
			s.bridge.differentiate()
			s.bridge.addSlopes(d, gradient)
		}
	}
	for j, prior := range d.priors {
		shift := d.best[j] - prior.mean
		d.addScaleSlopes(gradient, &d.Amplitudes[j], d.levels[j], shift*d.priorPulls[j], float64((float64(shift*shift)+d.variances[j])*d.precisions[j])-1)
	}
	// A level takes with it those above that are placed by their gaps.
	above := 0.0
	for level, anchored := range slices.Backward(d.anchored) {
		above += d.pulls[level]
		if gradient[scales+level] += float64(above * d.exponentials[scales+level]); anchored {
			above = 0
		}
	}
	if !simd.AllFinite(gradient) {
		return impossible
	}
	return log
}
