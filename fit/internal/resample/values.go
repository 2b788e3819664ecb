package resample

import (
	"github.com/evofit/evofit/fit/internal/average"
	"github.com/evofit/evofit/fit/internal/lsq"
	"github.com/evofit/evofit/fit/internal/model"
)

// storeValues writes the best form's quantities as they are in f, which was solved last. It leaves
// alone those of a state or term that f lacks.
func storeValues(values []float64, quantities []model.Quantity, basis model.Basis, f *average.Form) {
	for j, q := range quantities {
		matched := true
		for k, state := range q.States {
			if state != model.None {
				q.States[k], matched = f.Match[state], matched && f.Match[state] >= 0
			}
		}
		if !matched {
			continue
		}
		if value, ok := basis.Value(&f.Genotype, q); ok {
			values[j] = value
		}
	}
}

// CentralValues stores the quantities as they are in f on the problem's own data. It leaves the
// solver with f's start and variant, and with f as the fit that was evaluated last.
func CentralValues(values []float64, quantities []model.Quantity, s *lsq.Solver, f *average.Form) {
	central := *f
	central.Organism = f.Clone()
	s.SetStart(f.Start)
	s.Variant = f.Variant
	s.OnOwnData(func() { s.Evaluate(&central.Genotype) })
	storeValues(values, quantities, s.Basis, &central)
}
