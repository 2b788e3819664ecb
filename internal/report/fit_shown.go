package report

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit"
)

// significant is the number of errors from which an amplitude counts as seen.
const significant = 3

// shown returns the fit as tables and figures show it: without the spare levels, and without the
// spare terms that the data do not show. Those matter only to scripts that rebuild a correlator.
func (f *Fit) shown() *Fit {
	shown, places := *f, slices.Repeat([]int{-1}, len(f.States))
	shown.States, shown.numbers = nil, nil
	for i, s := range f.States {
		if !s.Spare {
			places[i] = len(shown.States)
			shown.States, shown.numbers = append(shown.States, s), append(shown.numbers, i)
		}
	}
	renumber := func(all []fit.Term) (terms []fit.Term) {
		for _, term := range all {
			if term.State = places[term.State]; term.State >= 0 && (!term.Spare || math.Abs(term.Amplitude) > significant*term.Error) {
				terms = append(terms, term)
			}
		}
		return terms
	}
	shown.Correlators = edited(f.Correlators, func(c *fit.CorrelatorFit) { c.Terms = renumber(c.Terms) })
	shown.Operators = edited(f.Operators, func(o *fit.OperatorFit) { o.Terms = renumber(o.Terms) })
	shown.Forms = edited(f.Forms, func(w *fit.WeighedForm) {
		w.Levels = edited(w.Levels, func(l *fit.FormLevel) { l.State = slices.Index(shown.numbers, l.State) })
	})
	if d := f.Distributions; d != nil && len(d.Energies) == len(f.States) {
		shown.Distributions = &distributions{mapped(shown.numbers, func(i int) histogram { return d.Energies[i] }), d.Chi2Dof}
	}
	return &shown
}

func shownFits(d *Document) []*Fit { return mapped(channelsOf[*Fit](d), (*Fit).shown) }
