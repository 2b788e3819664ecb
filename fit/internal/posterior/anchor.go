package posterior

import "github.com/evofit/evofit/internal/repro"

// A level is anchored if it lies wellApart errors above the next one down. Closer levels may meet, and
// chains stall there unless they move by the logarithm of the gap. It is set by judgement.
const wellApart = 8

// Anchor lets the chains move a guess's sharp levels by their energies. That leaves the posterior as it is.
// But in terms of gaps, a sharp level above a loose one is a thin, bent ridge, which they cannot follow.
func (m *Model) Anchor(guess Guess) {
	for k, levels := range guess {
		for n := 1; n < len(levels); n++ {
			if levels[n].Energy-levels[n-1].Energy > wellApart*repro.Hypot(levels[n].Error, levels[n-1].Error) {
				m.Towers[k].anchors = append(m.Towers[k].anchors, n)
			}
		}
	}
}
