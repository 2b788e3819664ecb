package model

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/genome"
)

// Dense offers every level to every series. The fit says how large each series' amplitudes are, and
// which of them may be much smaller.
func (m *twoPoint) Dense(fit *genome.Genotype, start int) Dense {
	b := m.newDenseBuilder(m, fit, start)
	for tower, found := range b.Found {
		leads := make([][]float64, len(m.all))
		clearest := 0
		for i := range m.all {
			if leads[i] = b.leads(i, tower); leads[i][0] > leads[clearest][0] {
				clearest = i
			}
		}
		for i, c := range m.all {
			main := slices.Index(leads[i], slices.Max(leads[i]))
			scale := m.Amplitude(fit, i, found[max(main, 0)]) * b.fromOrigin(i, tower, max(main, 0))
			held := scale != 0
			if !held {
				scale = strayShare * c.Size(start)
			}
			for level := range b.Towers[tower].Levels {
				role := posterior.Excited
				switch {
				case !held || level < len(found)-1 && m.Amplitude(fit, i, found[level]) == 0:
					role = posterior.Absent // The top state is a blend, so its sharing says nothing.
				case level == 0 && (main == 0 || i == clearest):
					role = posterior.Leading
				}
				j := b.add(posterior.Amplitude{Tower: tower, Level: level, Role: role, Scale: scale, Shares: only(i)})
				b.reportTerm(i, tower, level, func(amplitudes []float64) float64 { return amplitudes[j] })
			}
		}
	}
	return b.finish()
}
