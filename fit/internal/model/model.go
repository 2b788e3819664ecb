// Package model holds the curves that are fitted, and their derivatives.
//
// A [Kind] makes a [Model] of a channel's series, and a model gives each solver a [Basis]. Nothing
// outside this package knows which kind it has.
package model

import (
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// Kind is a sort of model, before it has data. Its methods other than New are its say in the survey.
type Kind interface {
	// New gives each series its unit, and returns their model.
	New(all []*series.Series, options Options) Model
	// Reconcile makes the readings agree that were chosen one by one, and drops the drafts that
	// cannot be fitted without the elements that were left out.
	Reconcile(drafts []series.Draft, leftOut []series.Element) []series.Draft
	// Alone returns the kind with which a series is fitted by itself, and narrows the classes to try.
	Alone(allowed []Class) (Kind, []Class)
	// Join learns from those fits how to fit the series together. It is given the class that they
	// need, and the allowed ones that include it. It returns no classes if one solo is the whole fit.
	Join(solos []Solo, needed Class, allowed []Class) (Options, []Class)
}

// KindOf returns the kind that a channel asks for. It is the only place that chooses between them.
func KindOf(a series.Assembly, settings spec.Settings) Kind {
	plain := TwoPoint{Constant: settings.Constant}
	if settings.Thermal != nil {
		plain = TwoPoint{Constant: true, Thermal: *settings.Thermal}
	}
	switch {
	case a.Operators != nil:
		return Matrix{Operators: a.Operators, Diagonal: plain}
	case a.HasBaryon():
		return Baryon{plain}
	}
	return plain
}

// Options are the choices about a model that the survey reads off the data.
type Options struct {
	// NegativeOscillation says that oscillating states enter as -(-1)^t.
	NegativeOscillation bool
}

// Class is a range of curves. Its zero value has positive amplitudes and no oscillating states.
type Class struct {
	Oscillating bool `json:"oscillating,omitempty"`
	Signed      bool `json:"signed,omitempty"`
}

// Solo is the fit of one series by itself.
type Solo struct {
	// Draft may be changed by Kind.Join.
	Draft *series.Draft
	Start int
	Fit   genome.Genotype
}

// Model says how a channel's series depend on a genotype. It does not change once made, so
// goroutines may share it.
//
// An amplitude is a term's value at its series' origin, in the series' unit. The origin follows the
// start, the least depth that is fitted, so amplitudes stay near the size of the data.
type Model interface {
	Traits() Traits
	// Space returns the genotypes that a search may visit.
	Space(class Class, start int) genome.Space
	// Parameters counts those of g, and any amplitudes that a basis keeps beside it.
	Parameters(g *genome.Genotype) int
	// Origin is the depth at which a series' amplitudes are its terms' values.
	Origin(series, start int) int
	// Amplitude is a state's in one series, or 0 if it has no term there.
	Amplitude(g *genome.Genotype, series, state int) float64
	// Carry converts the tied amplitudes of g from one start to another.
	Carry(g *genome.Genotype, from, to int)
	// NewBasis returns a basis for genotypes within the sizes of the space.
	NewBasis(space genome.Space) Basis
	// Dense returns the spectrum around a reduced fit whose posterior gives the errors.
	Dense(fit *genome.Genotype, start int) Dense
}

// Traits are the properties of a model that the algorithms above it depend on.
type Traits struct {
	// Sparse says that row i of a genotype lists the terms of series i, and may hold any of the
	// states. Otherwise every row holds every state.
	Sparse bool
	// LinearTerms and TiedTerms bound the terms of one series. Least squares solves for a linear
	// term's amplitude, and the nonlinear parameters determine a tied term's.
	LinearTerms, TiedTerms int
	// PerState is the number of nonlinear parameters of a state. The logarithms of all energies come
	// first among them, and then the model's own, scaled so that a change of 1 is large.
	PerState int
	// Floor is the energy that a state would share with the constant or thermal term. All lie above it.
	Floor float64
	// Backward says that the states of spectrum 1 run backwards from the period.
	Backward bool
	// Advice, if not empty, says what to try when a misfit is spread over the range.
	Advice string
}

// Basis computes a model's curves. It holds scratch memory, so each solver has its own. It
// allocates only in Quantities.
type Basis interface {
	// SetStart restricts the curves to the sites of that depth or more.
	SetStart(start int)
	// Prepare readies Columns and EnergySlopes for the energies of g.
	Prepare(g *genome.Genotype)
	// Terms lists a series' terms, until the next call for that series. Tied terms come before linear
	// ones, and those of one state before the rest, in the order of g's rows.
	Terms(g *genome.Genotype, series int) []Term
	// Columns writes each term's curve for the amplitude 1, with a value for every site of the series.
	Columns(dst []float64, g *genome.Genotype, series int, terms []Term)
	// EnergySlopes writes the series' derivative by the logarithm of each energy, as the column of
	// that state's number. Those outside the returned run of columns are 0, and need not be written.
	EnergySlopes(dst []float64, g *genome.Genotype, series int) (first, count int)
	// TiedSlopes lists the derivatives of a series' tied amplitudes, until the next call. Which
	// parameters they name depends on the number of states alone.
	TiedSlopes(g *genome.Genotype, series int) []Slope
	// Move adds a step in the model's own parameters to g.
	Move(g *genome.Genotype, step []float64)

	// Quantities lists what a result reports of a fit like g, beginning with its energies.
	Quantities(g *genome.Genotype) []Quantity
	// Value returns a quantity of g, which was solved last, in the data's units, if g has it.
	Value(g *genome.Genotype, q Quantity) (value float64, ok bool)
	// Curve is a series' value at any time, in the data's units, for g, which was solved last.
	Curve(g *genome.Genotype, series, t int) float64
}

// Seeder is a basis with tied amplitudes, which need starting values where linear ones do not.
type Seeder interface {
	// SeedOnly sets those of a genotype's only state.
	SeedOnly(g *genome.Genotype)
	// SeedLast sets those of the last state, which are 0. Pulls holds, for each series, half of the
	// rate at which χ² falls with that state's amplitude.
	SeedLast(g *genome.Genotype, pulls []float64)
	// Guess reads a whole genotype off the data, if it can.
	Guess(space genome.Space) (g genome.Genotype, ok bool)
}

// None fills the places in a pair of states that are not used.
const None = -1

// Term is one curve of a series, with its amplitude.
type Term struct {
	// States are those whose energies shape the curve. A constant has none, a decay one, and a
	// transition two.
	States [2]int
	// Amplitude points into the genotype or the basis.
	Amplitude *float64
	// Positive forbids a negative amplitude, unless the class is signed.
	Tied, Positive bool
}

// HasOneState reports whether the term is the decay of a single state.
func (t *Term) HasOneState() bool { return t.States[0] != None && t.States[1] == None }

// OfOneState returns the leading terms, which each belong to a single state.
func OfOneState(terms []Term) []Term {
	n := len(terms)
	for n > 0 && !terms[n-1].HasOneState() {
		n--
	}
	return terms[:n]
}

// Slope is the derivative of a tied term's amplitude by a nonlinear parameter.
type Slope struct {
	Term, Parameter int
	Value           float64
}

// Role says where a quantity belongs in a result.
type Role int

// The roles.
const (
	Energy Role = iota
	// Amplitude is that of a series' term at t=0.
	Amplitude
	Constant
	Overlap
)

// Quantity is a number that a result reports. It is named by its states, so that it can be found
// in another fit whose states are matched with them.
type Quantity struct {
	Role   Role
	States [2]int
	// Owner numbers its series or operator, and Name names that.
	Owner int
	Name  string
	// anchor is the operator whose overlap with the state counts as positive.
	anchor int
}
