// Package posterior samples the spectra that could lie behind a channel's data.
//
// A spectrum has more levels than the data can resolve. Its amplitudes have Gaussian priors and
// enter linearly, so they are integrated out, and Markov chains move only the energies and the few
// scales of prior.go. The package knows nothing of correlators: a [Model] gives it whitened data,
// and says how a level of any energy would show in them.
package posterior

import "github.com/evofit/evofit/fit/internal/simd"

// Model is one spectrum together with the data that measure it. It does not change once made.
//
// Levels are numbered through all towers in turn, and amplitudes likewise through the spectrum.
type Model struct {
	Spectrum
	Groups []Group
	// Durations holds, for each hadron, the number of time slices over which its signal lasts. That
	// sets the scale of its gaps.
	Durations []int
	// Positive says that the user vouches for excited amplitudes of the ground state's sign.
	Positive bool
}

// Spectrum is the part of a model that depends on the kind of correlator.
type Spectrum struct {
	Towers     []Tower
	Amplitudes []Amplitude
}

// Tower is an ascending run of levels that show in the data alike.
type Tower struct {
	// The search found the first Found of its Levels.
	Levels, Found int
	// Hadron numbers the towers that have their scales in common.
	Hadron int
	// Lightest and Heaviest bound the first level.
	Lightest, Heaviest float64
	// Reference is an energy near the first level. Curves depend on the excess over it, so that
	// nothing overflows however late the data begin.
	Reference float64
	// Headroom is added to the typical first gap, where the data are known to lack the nearest levels.
	Headroom float64
	// Open, if not 0, is a level from which on the data may well show nothing.
	Open int
	// Curves has an entry for each series, nil where the tower is absent. Series that share a Curve share its cost.
	Curves []*Curve
	Priors []EnergyPrior
	// anchors lists the excited levels that a point places by their energies, and not by their gaps.
	anchors []int
}

// EnergyPrior is what the user knows of one of a tower's levels.
type EnergyPrior struct {
	Level       int
	Mean, Width float64
}

// Curve is the time dependence of a level: Factor·exp(-excess·Lag) at each of a series' points,
// summed over one or two ways around the lattice.
type Curve struct {
	// Points is a multiple of simd.Lanes. Lags and Factors hold that many values for each way.
	Points        int
	Lags, Factors []float64
}

// Amplitude is one linear parameter.
type Amplitude struct {
	// Tower and Level name its state, unless it has a Fixed curve.
	Tower, Level int
	Fixed        []float64
	Role         Role
	// Scale is its size in the search's fit, or that of the leading amplitude beside it.
	Scale float64
	// Shares lists the series that it acts on.
	Shares []Share
}

// Share is an amplitude's weight in one series.
type Share struct {
	Series int
	Weight float64
}

// Role says what is expected of an amplitude. The priors are in prior.go.
type Role int

// The roles. The first four grow up the tower by a law that the chains sample.
const (
	// Leading is that of a tower's first level, where that level is the main one.
	Leading Role = iota
	// Excited tends to have the sign of its Scale.
	Excited
	// Unsigned has no preferred sign.
	Unsigned
	// Absent is one that the search did not need, and may be much smaller than the others.
	Absent
	// Found lies near its Scale.
	Found
	// Correction lies near 0, within a share of its Scale.
	Correction
)

// Group is a set of series that are whitened together.
type Group struct {
	// Data holds the whitened means. Only the first Rows are fitted.
	Data []float64
	Rows int
	// Members lists the series, and Weights the matrix that whitens each.
	Members []int
	Weights []*simd.Packed
	// Signals holds the length of each member's whitened mean. Only [Model.Add] needs them.
	Signals []float64
	// Variance is that of the whitened noise.
	Variance float64
	// Bridge, if not nil, says that the rows are three-point data, which are not yet whitened.
	Bridge *Bridge
	// blocks, if not nil, gives Data and Weights other coordinates.
	blocks *blocks
}

// Bridge describes three-point data, less the noise that the group's members explain. Each of their
// terms is a transition from a level at the source to one at the sink.
type Bridge struct {
	// Noise is the rows' covariance over the group's Variance, with a padded stride.
	Noise []float64
	// Ends holds each tower's curve from the source and from the sink, or nil. The product of two
	// curves is a transition's, for a matrix element of 1 and amplitudes the size of their Scale.
	Ends  [2][]*Curve
	Parts []Part
}

// Part is a run of a bridge's rows with the unknowns that act on them alone.
type Part struct {
	First, Rows int
	// Widths holds those of the unknowns' Gaussian priors, whose means are 0.
	Widths      []Width
	Transitions []Transition
}

// Width is the root of Firm² + (Loose·w)², for a factor w that the chains sample for each part.
type Width struct{ Firm, Loose float64 }

// Transition is an unknown's share in the matrix element between two levels.
type Transition struct {
	Unknown int
	Levels  [2]int
	Weight  float64
}

// Levels counts those of all towers.
func (s *Spectrum) Levels() int { return s.First(len(s.Towers)) }

// First is the number of a tower's first level.
func (s *Spectrum) First(tower int) (level int) {
	for _, t := range s.Towers[:tower] {
		level += t.Levels
	}
	return level
}
