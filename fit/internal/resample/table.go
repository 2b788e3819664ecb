package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/forms"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/spread"
	"github.com/evofit/evofit/fit/spec"
	"github.com/evofit/evofit/genome"
)

// centralValues returns a form's quantities, with their values on the solver's data.
func centralValues(s *lsq.Solver, f *forms.Form) (quantities []model.Quantity, values []float64) {
	central := f.Clone()
	s.Evaluate(&central.Genotype)
	quantities = s.Basis.Quantities(&central.Genotype)
	for _, q := range quantities {
		value, _ := s.Basis.Value(&central.Genotype, q)
		values = append(values, value)
	}
	return quantities, values
}

// width is the length of a row.
func width(p *lsq.Problem, quantities int) int {
	if p.Settings.Errors == spec.ErrorsSearch {
		return 1 + 2*quantities
	}
	return 1 + quantities
}

// Table gathers what Rows gave for all resamples, in order. Its values are the best form's, or for
// the errors "search" the medians.
func Table(p *lsq.Problem, best *forms.Form, rows [][]float64) *spread.Table {
	quantities, centre := centralValues(lsq.NewSolver(p), best)
	t, refits := new(spread.Table), new(spread.Table)
	for j, q := range quantities {
		column := spread.Column{Quantity: q}
		if p.Settings.Errors != spec.ErrorsSearch {
			column.Centre = &centre[j]
		}
		t.Columns = append(t.Columns, column)
	}
	refits.Columns = slices.Clone(t.Columns)
	complete := func(row []float64) bool { return len(row) == width(p, len(centre)) && simd.AllFinite(row) }
	astray := strayTest(p, best, slices.DeleteFunc(slices.Clone(rows), func(row []float64) bool { return !complete(row) }))
	for k, row := range rows {
		if !complete(row) || !simd.AllFinite(centre) || astray(row) {
			t.Failed = append(t.Failed, k)
			continue
		}
		t.Add(row[len(row)-len(centre):], row[0])
		refits.Add(row[1:][:len(centre)], row[0])
	}
	for j := 0; j < len(centre) && p.Settings.Errors == spec.ErrorsSearch; j++ {
		t.Columns[j].Changes = slices.Clone(refits.Columns[j].Samples)
		floats.AddConst(-centre[j], t.Columns[j].Changes)
	}
	for m, state := range best.States {
		level := spread.Level{Like: state, Found: m, StatError: spread.Deviation(refits.Columns[m].Samples)}
		level.Tower = slices.IndexFunc(best.States, func(other genome.State) bool {
			return other.SameTower(state) && forms.Showcase(p, best, slices.Index(best.States, other)) == forms.Showcase(p, best, m)
		})
		t.Levels = append(t.Levels, level)
	}
	return t
}

// strayWidths is the distance from the median, in half-widths of the central 68%, beyond which a
// refit has split or lost a state. No Gaussian reaches it, and it is otherwise set by judgement.
const strayWidths = 6

// strayTest finds the refits that are no longer the best form. One of them would rule a variance.
// A tower's top state may go anywhere, and a jackknife's far rows belong to its variance.
func strayTest(p *lsq.Problem, best *forms.Form, rows [][]float64) func(row []float64) bool {
	watched := map[int]spread.Estimate{}
	for m, state := range best.States {
		level := lsq.Level(best.States, m)
		if len(rows) > 1 && !p.Settings.Jackknife && (level == 0 || lsq.StateAt(best.States, state, level+1) >= 0) {
			var column spread.Column
			for _, row := range rows {
				column.Samples = append(column.Samples, row[1+m])
			}
			watched[1+m] = column.Estimate()
		}
	}
	return func(row []float64) bool {
		for j, e := range watched {
			if math.Abs(row[j]-e.Value) > strayWidths*(e.Interval[1]-e.Interval[0])/2 {
				return true
			}
		}
		return false
	}
}
