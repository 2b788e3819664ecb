package model

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// Matrix is the kind in which element ij has the amplitude z_i·z_j for each state. A genotype has a
// row of overlaps z for each operator.
type Matrix struct {
	Operators []string
	// Diagonal is the kind of a diagonal element by itself. Every element has a constant if it has.
	Diagonal TwoPoint
}

// spareStates is the room for states beyond one for each operator, which take up the rest of the
// spectrum. Each costs a parameter for every operator. It is set by judgement.
const spareStates = 4

// New gives all elements one origin, since their amplitudes must agree on it.
func (k Matrix) New(all []*series.Series, options Options) Model {
	m := &matrix{decays: k.Diagonal.decays(all)}
	m.leastOrigins = slices.Repeat([]int{series.LeastDepth(all)}, len(all))
	if options.NegativeOscillation { // No sign of z can give z·z this one.
		m.stagger = -1
	}
	m.normalize(k.Operators)
	return m
}

type matrix struct {
	decays
	// operators names the rows, and units gives each one's share of a series' unit.
	operators []string
	units     []float64
}

// normalize numbers the operators that still have a series, and gives each a unit such that
// the diagonal starts near 1.
func (m *matrix) normalize(labels []string) {
	number := func(operator int) int {
		if !slices.Contains(m.operators, labels[operator]) {
			m.operators, m.units = append(m.operators, labels[operator]), append(m.units, 0)
		}
		return slices.Index(m.operators, labels[operator])
	}
	for _, c := range m.all {
		c.Left, c.Right = number(c.Left), number(c.Right)
		if c.Diagonal() {
			m.units[c.Left] = math.Sqrt(c.Size(c.LeastDepth()))
		}
	}
	for _, c := range m.all {
		units, size := m.units, c.Size(c.LeastDepth())
		if units[c.Left] == 0 && units[c.Right] == 0 {
			units[c.Left] = math.Sqrt(size)
		}
		if units[c.Left] == 0 {
			units[c.Left] = size / units[c.Right]
		} else if units[c.Right] == 0 {
			units[c.Right] = size / units[c.Left]
		}
		c.Normalize(units[c.Left] * units[c.Right])
	}
}

func (m *matrix) maxStates() int { return max(MaxTerms, len(m.operators)+spareStates) }

func (m *matrix) Traits() Traits {
	return Traits{
		LinearTerms: 1, TiedTerms: m.maxStates(), PerState: 1 + len(m.operators), Floor: m.thermal,
		Advice: "The amplitudes may not factorise: try --gevp, or fit without --matrix",
	}
}

func (m *matrix) Space(class Class, start int) genome.Space {
	space := m.energies(class, start)
	space.Rows, space.MaxStates, space.MaxTerms = len(m.operators), m.maxStates(), m.maxStates()
	space.Signed, space.Factorised = true, true
	return space
}

func (m *matrix) Amplitude(g *genome.Genotype, series, state int) float64 {
	c := m.all[series]
	return g.Rows[c.Left][state].Amplitude * g.Rows[c.Right][state].Amplitude
}

func (m *matrix) Carry(g *genome.Genotype, from, to int) {
	elapsed := float64(m.Origin(0, to) - m.Origin(0, from))
	for _, row := range g.Rows {
		for i, term := range row {
			row[i].Amplitude *= repro.Exp(-g.States[g.StateOf(term)].Energy * elapsed / 2)
		}
	}
}

func (m *matrix) NewBasis(space genome.Space) Basis {
	b := &matrixBasis{
		decayBasis: m.newBasis(m, space), matrix: m,
		scales:   make([]float64, len(m.operators)),
		products: make([]float64, len(m.all)*space.MaxStates),
		slopes:   make([]Slope, 0, 2*space.MaxStates),
	}
	longest := 0
	for _, c := range m.all {
		b.twins = append(b.twins, slices.IndexFunc(m.all, func(other *series.Series) bool {
			return other.Symmetry == c.Symmetry && slices.Equal(other.Sites, c.Sites)
		}))
		longest = max(longest, len(c.Sites))
	}
	b.curves, b.unitSlopes = make([]float64, longest*space.MaxStates), make([]float64, longest*space.MaxStates)
	return b
}

// matrixBasis has the overlaps as its own parameters, operator by operator.
type matrixBasis struct {
	decayBasis
	matrix *matrix
	// scales are the natural sizes of each operator's overlaps at the start.
	scales []float64
	// products holds the amplitudes of each series in turn.
	products []float64
	slopes   []Slope
	// Most elements have the same sites. So curves and unitSlopes keep each state's, for the amplitude 1,
	// of the series that twins gives for those computed last, or of None.
	twins              []int
	curves, unitSlopes []float64
	curvesOf, slopesOf int
}

func (b *matrixBasis) SetStart(start int) {
	b.decayBasis.SetStart(start)
	b.curvesOf, b.slopesOf = None, None
	typical := 1.0
	for _, c := range b.all {
		if c.Diagonal() {
			typical = math.Sqrt(c.Size(start))
			b.scales[c.Left] = typical
		}
	}
	for r := range b.scales {
		if !series.HasDiagonal(b.all, r) {
			b.scales[r] = typical
		}
	}
}

func (b *matrixBasis) Terms(g *genome.Genotype, series int) []Term {
	terms, products := b.terms[series][:len(g.States)], b.products[series*len(g.States):]
	for m := range terms {
		products[m] = b.matrix.Amplitude(g, series, m)
		term := &terms[m]
		term.States, term.Amplitude, term.Tied = [2]int{m, None}, &products[m], true
	}
	return b.withConstant(terms, series)
}

func (b *matrixBasis) Prepare(g *genome.Genotype) {
	b.decayBasis.Prepare(g)
	b.curvesOf, b.slopesOf = None, None
}

func (b *matrixBasis) Columns(dst []float64, g *genome.Genotype, series int, terms []Term) {
	size := len(b.all[series].Sites) * len(g.States)
	if b.curvesOf != b.twins[series] {
		b.curvesOf = b.twins[series]
		b.decayBasis.Columns(b.curves, g, series, terms[:len(g.States)])
	}
	b.decayBasis.Columns(dst[copy(dst, b.curves[:size]):], g, series, terms[len(g.States):])
}

func (b *matrixBasis) EnergySlopes(dst []float64, g *genome.Genotype, series int) (first, count int) {
	n := len(b.all[series].Sites)
	for m := 0; m < len(g.States) && b.slopesOf != b.twins[series]; m++ {
		b.slope(b.unitSlopes[m*n:][:n], series, g, m, 1)
	}
	b.slopesOf = b.twins[series]
	clear(dst[:n*len(g.States)])
	for m := range g.States {
		simd.Axpy(dst[m*n:][:n], b.matrix.Amplitude(g, series, m), b.unitSlopes[m*n:])
	}
	return 0, len(g.States)
}

func (b *matrixBasis) TiedSlopes(g *genome.Genotype, series int) []Slope {
	c, slopes := b.all[series], b.slopes[:0]
	for _, pair := range [2][2]int{{c.Left, c.Right}, {c.Right, c.Left}} {
		operator, partner := pair[0], pair[1]
		for m, term := range g.Rows[partner] {
			slopes = append(slopes, Slope{Term: m, Parameter: len(g.States)*(1+operator) + m, Value: term.Amplitude * b.scales[operator]})
		}
	}
	return slopes
}

func (b *matrixBasis) Move(g *genome.Genotype, step []float64) {
	for r, scale := range b.scales {
		for m := range g.Rows[r] {
			g.Rows[r][m].Amplitude += float64(scale * step[len(g.States)*r+m])
		}
	}
}

// Quantities fixes the sign that z·z leaves open: each state's largest overlap in g is positive.
func (b *matrixBasis) Quantities(g *genome.Genotype) []Quantity {
	anchors := make([]int, len(g.States))
	for r, row := range g.Rows {
		for m, term := range row {
			if math.Abs(term.Amplitude) > math.Abs(g.Rows[anchors[m]][m].Amplitude) {
				anchors[m] = r
			}
		}
	}
	all := b.quantities(b, g)
	for r, name := range b.matrix.operators {
		for m, anchor := range anchors {
			all = append(all, Quantity{Role: Overlap, States: [2]int{m, None}, Owner: r, Name: name, anchor: anchor})
		}
	}
	return all
}

func (b *matrixBasis) Value(g *genome.Genotype, q Quantity) (value float64, ok bool) {
	if q.Role != Overlap {
		return b.decayBasis.Value(g, q)
	}
	m, origin := q.States[0], float64(b.Origin(0, b.start))
	sign := math.Copysign(1, g.Rows[q.anchor][m].Amplitude)
	return sign * g.Rows[q.Owner][m].Amplitude * b.matrix.units[q.Owner] * repro.Exp(g.States[m].Energy*origin/2), true
}
