package model

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// Dense offers every level to every series. The fit says how large each series' amplitudes are, and
// which of them may be much smaller.
func (m *twoPoint) Dense(fit *genome.Genotype, start int) Dense {
	b := m.newDenseBuilder(m, fit, start)
	for tower, found := range b.Found {
		habits := b.habitsOf(tower, faintAdmixture)
		optimised := slices.ContainsFunc(habits, func(h habit) bool { return h.main > 0 })
		if optimised { // Such operators are built to leave out the rest of the spectrum.
			b.Towers[tower].Open = len(found)
		}
		switch {
		case len(m.all) == 1:
			b.Towers[tower].Levels = posterior.LevelsForBlends(len(found))
		case optimised:
			b.Towers[tower].Levels, habits = posterior.LevelsForOpen(len(found)), b.habitsOf(tower, anyAdmixture)
		}
		clearest, usual := 0, 0.0
		for i, h := range habits {
			if usual += h.others / float64(len(habits)); h.groundLeads > habits[clearest].groundLeads {
				clearest = i
			}
		}
		for i, h := range habits {
			for level := range b.Towers[tower].Levels {
				a := posterior.Amplitude{Tower: tower, Level: level, Role: posterior.Excited, Scale: h.scale, Shares: only(i)}
				switch {
				case h.scale == 0:
					a.Role, a.Scale = posterior.Absent, strayShare*m.all[i].Size(start)
				case optimised && level < len(found)-1 && m.Amplitude(fit, i, found[level]) == 0:
					a.Role = posterior.Absent // The top state is a blend, so its sharing says nothing.
				case level == 0 && (h.main == 0 || i == clearest):
					a.Role = posterior.Leading
				case !optimised:
					a.Scale *= h.others / usual // A smeared source has less of every excited state.
				}
				j := b.add(a)
				b.reportTerm(i, tower, level, func(amplitudes []float64) float64 { return amplitudes[j] })
			}
		}
	}
	return b.finish()
}

// habit is what a fit shows of one tower in one series.
type habit struct {
	// main is the level that leads on most slices, unless it is an admixture. scale is its amplitude, or 0 if
	// the tower is absent.
	main  int
	scale float64
	// groundLeads counts the slices on which the first level leads.
	groundLeads float64
	// others is the size of the other states at the start, over the main one's.
	others float64
}

// leastOthers keeps a series whose excited states the fit does not see from seeming to have none. It
// is set by judgement.
const leastOthers = 0.1

// A level is an admixture, however long it leads, if at the start it is under some share of one that leads on
// fewestLeads slices. Taking the series' scale from it would strain the prior, which then bends the energies.
// No prior bridges the faint share. The other holds among optimised operators. All are set by judgement.
const faintAdmixture, anyAdmixture, fewestLeads = 1.0 / 30, 0.5, 2

func (b *denseBuilder) habitsOf(tower int, admixture float64) (habits []habit) {
	for series := range b.all {
		habits = append(habits, b.habitOf(series, tower, admixture))
	}
	return habits
}

func (b *denseBuilder) habitOf(series, tower int, admixture float64) habit {
	leads, found := b.leads(series, tower), b.Found[tower]
	size := func(n int) float64 { return math.Abs(b.model.Amplitude(b.fit, series, found[n])) }
	h := habit{main: max(slices.Index(leads, slices.Max(leads)), 0), groundLeads: leads[0], others: leastOthers}
	for n := h.main + 1; n < len(found); n++ {
		if leads[n] >= fewestLeads && size(h.main) < admixture*size(n) {
			h.main = n
		}
	}
	own := b.model.Amplitude(b.fit, series, found[h.main])
	h.scale = own * b.fromOrigin(series, tower, h.main)
	for n, state := range found {
		if n != h.main && own != 0 {
			h.others = repro.Hypot(h.others, b.model.Amplitude(b.fit, series, state)/own)
		}
	}
	return h
}
