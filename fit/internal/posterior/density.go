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

	// exponentials are those of the point, and then the sizes.
	exponentials, energies, sizes []float64
	// pulls are the derivatives by the energies.
	pulls []float64

	tables  []*table
	tableAt map[[2]int]*table
	systems []*system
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
			d.roots, d.owners = append(d.roots, math.Sqrt(float64(n))), append(d.owners, &d.hadrons[tower.Hadron])
		}
	}
	for _, groups := range m.linkedGroups() {
		d.systems = append(d.systems, d.newSystem(groups))
	}
	return d
}

// linkedGroups keeps the groups apart, and the cost linear in their number, unless an amplitude
// acts on several series or a series on several groups.
func (m *Model) linkedGroups() [][]int {
	all := make([]int, len(m.Groups))
	for k := range all {
		all[k] = k
	}
	if slices.ContainsFunc(m.Amplitudes, func(a Amplitude) bool { return len(a.Shares) > 1 }) ||
		slices.ContainsFunc(m.Groups, func(g Group) bool { return g.Bridge != nil }) {
		return [][]int{all}
	}
	return slices.Collect(slices.Chunk(all, 1))
}

// impossible is the logarithm of the density where a point is out of bounds or cannot be evaluated.
var impossible = math.Inf(-1)

// likelihood returns the logarithm of the data's probability at a point, up to a constant.
func (d *Density) likelihood(x []float64) float64 {
	if !d.unpack(x) {
		return impossible
	}
	d.fillTables()
	log := 0.0
	for _, s := range d.systems {
		copy(s.columns, s.fixed)
		s.whiten(s.columns, func(t *table) []float64 { return t.values })
		for _, b := range s.bridges {
			log += b.factorise(d)
		}
		for j, a := range s.amplitudes {
			s.priors[j] = d.amplitudePrior(a, s.levels[j])
		}
		log += s.integrate()
	}
	if !simd.Finite(log) {
		return impossible
	}
	return log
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
	for _, s := range d.systems {
		s.differentiate()
		for j, a := range s.amplitudes {
			byEnergy, byMean, byWidth := s.slopesOf(j)
			d.pulls[s.levels[j]] += byEnergy
			d.addScaleSlopes(gradient, a, s.levels[j], byMean, byWidth)
		}
		for _, b := range s.bridges {
			b.differentiate()
			b.addSlopes(d, gradient)
		}
	}
	// A gap moves its own level and all above it.
	above := 0.0
	for level, root := range slices.Backward(d.roots) {
		above += d.pulls[level]
		if gradient[scales+level] += float64(above * d.exponentials[scales+level]); root == 0 {
			above = 0
		}
	}
	if !simd.AllFinite(gradient) {
		return impossible
	}
	return log
}
