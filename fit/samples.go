package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/spread"
)

// This file lays a table's columns out as a result's samples.

// tabulate returns the rows of some columns with their central values, and the same with only the
// statistical part of each deviation. Either is nil if there is none.
func tabulate(t *spread.Table, columns []spread.Column, values []float64) (rows, statistical [][]float64) {
	if len(columns) == 0 {
		return nil, nil
	}
	samples, changes := make([][]float64, len(columns)), make([][]float64, len(columns))
	for k, c := range columns {
		samples[k], changes[k] = c.Samples, c.Changes
	}
	if changes[0] != nil {
		statistical = t.AllRows(changes, make([]float64, len(values)))
		for _, row := range statistical {
			floats.Add(row, values)
		}
	}
	return t.AllRows(samples, values), statistical
}

func (s *summarizer) reportSamples(amplitudes, overlaps []int) {
	gather := func(numbers []int) (rows, statistical [][]float64) {
		columns, values := make([]spread.Column, len(numbers)), make([]float64, len(numbers))
		for k, j := range numbers {
			columns[k], values[k] = s.table.Columns[j], s.estimates[j].Value
		}
		return tabulate(s.table, columns, values)
	}
	dof, chi2Dof := float64(max(s.best.Dof, 1)), slices.Clone(s.table.Chi2)
	floats.Scale(1/dof, chi2Dof)
	s.result.Statistics.Chi2DofSpread = spread.Deviation(chi2Dof)
	all, part := Samples{Failed: s.table.Failed}, new(Samples)
	all.Chi2Dof = slices.Concat(s.table.AllRows([][]float64{chi2Dof}, []float64{s.best.Chi2 / dof})...)
	all.Energies, part.Energies = gather(s.ranking)
	all.Amplitudes, part.Amplitudes = gather(amplitudes)
	all.Overlaps, part.Overlaps = gather(overlaps)
	if part.Energies != nil {
		all.Statistical = part
	}
	s.result.Samples = all
}

// joinSamples gives a compound the energies and amplitudes of its parts, whose states it has at some
// places. A row fails if any part's did.
func (r *Result) joinSamples(parts []*Result, places [][]int) {
	var failed []int
	var central struct{ energies, amplitudes []float64 }
	for _, part := range parts {
		failed = append(failed, part.Samples.Failed...)
	}
	slices.Sort(failed)
	for _, state := range r.States {
		central.energies = append(central.energies, state.Energy)
	}
	for _, c := range r.Correlators {
		for _, term := range c.Terms {
			central.amplitudes = append(central.amplitudes, term.Amplitude)
		}
	}
	join := func(of func(*Result) *Samples) (s Samples) {
		for row := range parts[0].Samples.Energies {
			energies, amplitudes := slices.Clone(central.energies), slices.Clone(central.amplitudes)
			if _, lost := slices.BinarySearch(failed, row); !lost {
				amplitudes = amplitudes[:0]
				for k, part := range parts {
					for m, energy := range of(part).Energies[row] {
						energies[places[k][m]] = energy
					}
					amplitudes = append(amplitudes, of(part).Amplitudes[row]...)
				}
			}
			s.Energies, s.Amplitudes = append(s.Energies, energies), append(s.Amplitudes, amplitudes)
		}
		return s
	}
	r.Samples = join(func(part *Result) *Samples { return &part.Samples })
	r.Samples.Failed = slices.Compact(slices.Clone(failed))
	if !slices.ContainsFunc(parts, func(part *Result) bool { return part.Samples.Statistical == nil }) {
		r.Samples.Statistical = new(join(func(part *Result) *Samples { return part.Samples.Statistical }))
	}
}
