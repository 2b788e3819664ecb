package dense

import (
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/spread"
)

// Table makes whole spectra of the rows, which must be all of them, in order.
func (s *Sampler) Table(tunings []*posterior.Tuning, rows [][]float64) *spread.Table {
	t := new(spread.Table)
	seed, all := s.read(tunings, rows)
	if all == nil {
		return t
	}
	spectra, responses := make([][]*posterior.Row, len(s.families)), make([]*posterior.Response, len(s.families))
	for k, f := range s.families {
		d, rng := all[k], random(seed, "amplitudes", k, f.problem.Fingerprint())
		spectra[k], responses[k] = d.density.Rows(d.points, resample.Shifts(s.problem, f.problem, seed), rng)
		t.Levels = append(t.Levels, f.levels(len(t.Levels), responses[k].StatErrors, d.disagreement)...)
		if f.states[0] == 0 && t.Unseen == nil {
			t.Unseen = f.unseen(d.points, spectra[k])
		}
		s.dropDamaged(spectra[k], rows)
	}
	fill(t, s.families, spectra)
	levels, others := t.Columns, t.Columns[len(t.Levels):]
	for k, f := range s.families {
		follow(responses[k], t.Kept(), levels[:f.model.Levels()], 0, others[:len(f.dense.Readouts)])
		levels, others = levels[f.model.Levels():], others[len(f.dense.Readouts):]
	}
	return t
}

// levels numbers each tower by its first level, where the family's begin at first.
func (f *family) levels(first int, statErrors, disagreement []float64) (levels []spread.Level) {
	for k, found := range f.dense.Found {
		for n := range f.model.Towers[k].Levels {
			level := spread.Level{
				Like: f.fit.States[found[0]], Tower: first + f.model.First(k), Found: model.None,
				StatError: statErrors[len(levels)], Unsettled: disagreement[len(levels)] > unreliable,
			}
			if n < len(found) {
				level.Found = f.states[found[n]]
			}
			levels = append(levels, level)
		}
	}
	return levels
}

// fill makes the columns, of the rows in which every family's values are finite.
func fill(t *spread.Table, families []*family, spectra [][]*posterior.Row) {
	for level := range t.Levels {
		t.Columns = append(t.Columns, spread.Column{Quantity: model.Quantity{Role: model.Energy, States: [2]int{level, model.None}}})
	}
	first := 0
	for _, f := range families {
		for _, readout := range f.dense.Readouts {
			t.Columns = append(t.Columns, spread.Column{Quantity: f.inChannel(readout.Quantity, first), Spare: readout.Spare})
		}
		first += f.model.Levels()
	}
	for j := range t.Columns {
		t.Columns[j].Samples = make([]float64, 0, len(spectra[0]))
	}
	values := make([]float64, 0, len(t.Columns))
	for row := range spectra[0] {
		energies, others, chi2 := values[:0], values[len(t.Levels):len(t.Levels)], 0.0
		for k, f := range families {
			if spectrum := spectra[k][row]; spectrum != nil {
				energies, chi2 = append(energies, spectrum.Energies...), chi2+spectrum.Chi2
				for _, readout := range f.dense.Readouts {
					others = append(others, readout.Of(spectrum.Amplitudes))
				}
			}
		}
		if len(energies) == len(t.Levels) && simd.AllFinite(others) {
			t.Add(values[:len(t.Columns)], chi2)
		} else {
			t.Failed = append(t.Failed, row)
		}
	}
}

// follow sets the changes of the columns of the levels from some first one on, and of other columns.
func follow(r *posterior.Response, kept []int, levels []spread.Column, first int, others []spread.Column) {
	for k := range levels {
		levels[k].Changes = posterior.Pick(r.Energies[first+k], kept)
	}
	var samples [][]float64
	for _, column := range others {
		samples = append(samples, column.Samples)
	}
	for k, changes := range r.Of(kept, samples) {
		others[k].Changes = changes
	}
}

// inChannel renumbers a quantity of the family, whose levels begin at first.
func (f *family) inChannel(q model.Quantity, first int) model.Quantity {
	for k, level := range q.States {
		if level != model.None {
			q.States[k] += first
		}
	}
	if f.problem.Traits.Sparse {
		q.Owner = f.members[q.Owner]
	}
	return q
}
