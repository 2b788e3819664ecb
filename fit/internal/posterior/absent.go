package posterior

import (
	"math"
	"slices"

	"github.com/evofit/evofit/internal/repro"
)

const (
	// An amplitude stays Absent at odds below longestOdds. Tuned on campaigns: lower odds widen all errors
	// by up to a half, and cover no better.
	longestOdds = 0.1
	// pinned is a logarithm of the factor on Absent amplitudes that holds them at 0.
	pinned = -20
)

// DoubtAbsences gives an ordinary prior to each Absent amplitude of a guess's states that the data do
// not show to be small. A search drops a term as soon as a shift of the energies can imitate it, and
// holding that term near 0 would give the shifted energies small errors.
func (m *Model) DoubtAbsences(guess Guess) {
	doubtful := func(a Amplitude) bool { return a.Role == Absent && a.Level < m.Towers[a.Tower].Open }
	// A freed amplitude loosens the energies, and with them the others.
	for again := slices.ContainsFunc(m.Amplitudes, doubtful); again; {
		d := m.NewDensity()
		x := d.pointOf(guess)
		d.open(x)
		x[logAbsent] = pinned
		p := d.newProbe(x, slices.Repeat([]float64{repro.Exp(x[logGap])}, m.Levels()))
		again = false
		for j, a := range m.Amplitudes {
			if doubtful(a) && (p == nil || p.oddsOfPresence(j) > longestOdds) {
				m.Amplitudes[j].Role, again = Unsigned, true
			}
		}
	}
}

// oddsOfPresence is the Bayes factor for an amplitude of about its Scale, against one of 0.
func (p *probe) oddsOfPresence(amplitude int) float64 {
	best, stdErr, ok := p.measure(amplitude)
	if !ok {
		return 1
	}
	return stdErr / math.Abs(p.Amplitudes[amplitude].Scale) * repro.Exp(best*best/(2*stdErr*stdErr))
}
