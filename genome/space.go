package genome

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/evofit/evofit/internal/repro"
)

// indexBits is the width of a term's index, which bounds the number of states.
const indexBits = 6

// Space is the set of genotypes that a search may visit. Every operator maps it into itself.
type Space struct {
	// Rows is the number of correlators, or of operators in a matrix.
	Rows int
	// MaxStates is at most 64. MaxTerms bounds each row.
	MaxStates, MaxTerms  int
	MinEnergy, MaxEnergy float64
	// Oscillating allows (-1)^t states.
	Oscillating bool
	// MaxSpectrum is the highest State.Spectrum.
	MaxSpectrum uint8
	// Signed allows negative amplitudes, which oscillating states may always have.
	Signed bool
	// Factorised says that every row holds every state, and that its amplitudes must be searched
	// for where others are solved for. The rows are then a matrix's operators.
	Factorised bool
}

// New returns an empty genotype with room for the largest in the space.
func (s Space) New() Genotype {
	g := Genotype{States: make([]State, 0, s.MaxStates), Rows: make([][]Term, s.Rows)}
	terms := make([]Term, s.Rows*s.MaxTerms)
	for r := range g.Rows {
		g.Rows[r] = terms[r*s.MaxTerms : r*s.MaxTerms : (r+1)*s.MaxTerms]
	}
	return g
}

// Check says why g lies outside the space, if it does.
func (s Space) Check(g *Genotype) error {
	if len(g.States) < 1 || len(g.States) > s.MaxStates {
		return fmt.Errorf("genotype has %d states; it must have 1 to %d", len(g.States), s.MaxStates)
	}
	for _, state := range g.States {
		if state.Energy != s.Clamp(state.Energy) {
			return fmt.Errorf("genotype has the energy %g; it must lie between %g and %g", state.Energy, s.MinEnergy, s.MaxEnergy)
		}
		if state.Oscillating && !s.Oscillating {
			return fmt.Errorf("genotype has an oscillating state at %g; this channel allows none", state.Energy)
		}
		if state.Spectrum > s.MaxSpectrum {
			return fmt.Errorf("genotype has a state of spectrum %d; this channel's highest is %d", state.Spectrum, s.MaxSpectrum)
		}
	}
	if len(g.Rows) != s.Rows {
		return fmt.Errorf("genotype has %d rows; it must have %d", len(g.Rows), s.Rows)
	}
	for r, row := range g.Rows {
		if len(row) < 1 || len(row) > s.MaxTerms {
			return fmt.Errorf("row %d of the genotype has %d terms; it must have 1 to %d", r, len(row), s.MaxTerms)
		}
		for _, term := range row {
			if math.IsNaN(term.Amplitude) || math.IsInf(term.Amplitude, 0) {
				return fmt.Errorf("row %d of the genotype has the amplitude %g; it must be finite", r, term.Amplitude)
			}
		}
	}
	return nil
}

// Clamp returns the allowed energy nearest to energy.
func (s Space) Clamp(energy float64) float64 {
	return min(max(energy, s.MinEnergy), s.MaxEnergy)
}

// Wider guesses reach more spectra, and fewer of them are any good. All are set by judgement.
const (
	// A fresh genotype's first energy scatters by firstSpread in its logarithm.
	firstSpread     = 0.5
	mostFirstStates = 4
	// A new state lies between these multiples of the lightest and the heaviest energy.
	belowLightest, aboveHeaviest = 0.7, 3
)

// Randomize makes g a fresh genotype of a few states around the given energy. Amplitudes are in
// units of the data, so each row's add up to 1.
func (s Space) Randomize(g *Genotype, energy float64, rng *rand.Rand) {
	g.States = append(g.States[:0], State{Energy: s.Clamp(energy * repro.Exp(firstSpread*repro.Normal(rng)))})
	for r := range g.Rows {
		g.Rows[r] = append(g.Rows[r][:0], Term{Amplitude: 1})
	}
	for range rng.IntN(mostFirstStates) {
		s.AddState(g, s.RandomState(g, rng), rng)
	}
}

// RandomState draws a state evenly in log-energy, from below g's lightest to above its heaviest.
func (s Space) RandomState(g *Genotype, rng *rand.Rand) State {
	lightest, heaviest := s.MaxEnergy, s.MinEnergy
	for _, state := range g.States {
		lightest, heaviest = min(lightest, state.Energy), max(heaviest, state.Energy)
	}
	low, high := s.Clamp(belowLightest*lightest), s.Clamp(aboveHeaviest*heaviest)
	state := State{
		Energy:      s.Clamp(low * repro.Pow(high/low, rng.Float64())),
		Oscillating: s.Oscillating && rng.IntN(2) == 0,
	}
	if s.MaxSpectrum > 0 {
		state.Spectrum = uint8(rng.IntN(int(s.MaxSpectrum) + 1))
	}
	return state
}

// allows reports whether a state may have the amplitude.
func (s Space) allows(state State, amplitude float64) bool {
	return amplitude >= 0 || s.Signed || state.Oscillating
}
