package model

import (
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/genome"
)

// TwoPoint is the kind whose series share energies, and each have amplitudes of their own.
type TwoPoint struct {
	// Constant adds a term that does not depend on time to each series.
	Constant bool
	// Thermal, if not 0, gives that term the shape of a state of this energy.
	Thermal float64
}

func (k TwoPoint) decays(all []*series.Series) decays {
	return decays{all: all, constant: k.Constant, thermal: k.Thermal, stagger: 1}
}

// statesPerSeries is the room that each further series adds to a channel's states, by judgement.
const statesPerSeries = 2

// New makes each series start near 1.
func (k TwoPoint) New(all []*series.Series, _ Options) Model { return k.model(all) }

func (k TwoPoint) model(all []*series.Series) *twoPoint {
	m := &twoPoint{k.decays(all)}
	for _, c := range all {
		c.Normalize(c.Size(c.LeastDepth()))
		m.leastOrigins = append(m.leastOrigins, c.LeastDepth())
	}
	return m
}

// Reconcile has nothing to do, since no series depends on another.
func (TwoPoint) Reconcile(drafts []series.Draft, _ []series.Element) []series.Draft { return drafts }

// Alone changes nothing.
func (k TwoPoint) Alone(allowed []Class) (Kind, []Class) { return k, allowed }

// Join lets each series begin where it could by itself.
func (TwoPoint) Join(solos []Solo, _ Class, allowed []Class) (Options, []Class) {
	for _, solo := range solos {
		solo.Draft.TMin = solo.Start
	}
	if len(solos) == 1 {
		return Options{}, nil
	}
	return Options{}, allowed
}

type twoPoint struct{ decays }

func (m *twoPoint) Traits() Traits {
	return Traits{Sparse: true, LinearTerms: MaxTerms + 1, PerState: 1, Floor: m.thermal}
}

func (m *twoPoint) Space(class Class, start int) genome.Space {
	space := m.energies(class, start)
	space.Rows, space.MaxTerms = len(m.all), MaxTerms
	space.MaxStates = min(MaxTerms+statesPerSeries*(len(m.all)-1), MaxStates)
	return space
}

func (*twoPoint) Amplitude(g *genome.Genotype, series, state int) float64 {
	if j := g.Find(series, state); j >= 0 {
		return g.Rows[series][j].Amplitude
	}
	return 0
}

func (*twoPoint) Carry(*genome.Genotype, int, int) {}

func (m *twoPoint) NewBasis(space genome.Space) Basis { return &twoPointBasis{m.newBasis(m, space)} }

type twoPointBasis struct{ decayBasis }

func (b *twoPointBasis) Terms(g *genome.Genotype, series int) []Term {
	row := g.Rows[series]
	terms := b.terms[series][:len(row)]
	for j := range row {
		term, state := &terms[j], g.StateOf(row[j])
		term.States, term.Amplitude = [2]int{state, None}, &row[j].Amplitude
		term.Positive = g.States[state].SameTower(genome.State{}) // A parity partner has either sign.
	}
	return b.withConstant(terms, series)
}

func (b *twoPointBasis) EnergySlopes(dst []float64, g *genome.Genotype, series int) (first, count int) {
	n, lowest, highest := len(b.all[series].Sites), len(g.States), 0
	clear(dst[:n*len(g.States)])
	for _, term := range g.Rows[series] {
		m := int(term.Index)
		lowest, highest = min(lowest, m), max(highest, m)
		b.slope(dst[m*n:][:n], series, g, m, term.Amplitude)
	}
	return lowest, highest - lowest + 1
}

func (*twoPointBasis) TiedSlopes(*genome.Genotype, int) []Slope { return nil }

func (*twoPointBasis) Move(*genome.Genotype, []float64) {}

func (b *twoPointBasis) Quantities(g *genome.Genotype) []Quantity { return b.quantities(b, g) }
