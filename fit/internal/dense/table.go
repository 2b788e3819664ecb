package dense

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/resample"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/spread"
)

// The disagreement of chains on a level is the variance of their halves' means, over that of all
// draws. Above restless they are run again, longer times as long, and above unreliable the level is
// not resolved. These are 50 and 30 independent draws, or Gelman and Rubin's R = 1.2 and 1.4. Lower
// values cost time and resolved states, and higher ones leave errors noisier. They are set by judgement.
const restless, unreliable, longer = 0.3, 0.5, 4

// Table makes whole spectra of the rows, which must be all of them, in order.
func (s *Sampler) Table(tunings []*posterior.Tuning, rows [][]float64) *spread.Table {
	t, first, last := new(spread.Table), seedCells, slices.IndexFunc(rows, s.isRow)
	if len(rows) != s.rows || last < 0 {
		return t
	}
	seed := uint64(rows[last][0])<<32 | uint64(rows[last][1])
	spectra := make([][]*posterior.Row, len(s.families))
	for k, f := range s.families {
		points := make([][]float64, len(rows))
		for j, row := range rows {
			if s.isRow(row) { // A stand-in keeps the others dealt to their own resamples.
				last = j
			}
			points[j] = rows[last][first:][:f.model.Dimension()]
		}
		first += f.model.Dimension()
		density := f.model.NewDensity()
		disagreement := s.disagreement(f, density, points)
		if slices.Max(disagreement) > restless {
			points = s.runLonger(density, tunings[k], seed, k)
			disagreement = s.disagreement(f, density, points)
		}
		rng := random(seed, "amplitudes", k, f.problem.Fingerprint())
		var statErrors []float64
		spectra[k], statErrors = density.Rows(points, resample.Shifts(s.problem, f.problem, seed), rng)
		t.Levels = append(t.Levels, f.levels(len(t.Levels), statErrors, disagreement)...)
		if f.states[0] == 0 && t.Unseen == nil {
			t.Unseen = f.unseen(density, points, spectra[k])
		}
	}
	s.fill(t, rows, spectra)
	return t
}

func (s *Sampler) isRow(row []float64) bool { return len(row) == s.width() && simd.AllFinite(row) }

// disagreement looks at the levels that the search found, but for a tower's top one if it has others.
func (s *Sampler) disagreement(f *family, density *posterior.Density, points [][]float64) []float64 {
	watched := make([]float64, f.model.Levels())
	if s.rows < 2*shortestChain {
		return watched // So few rows have a warning of their own.
	}
	shares := density.Disagreement(slices.Collect(slices.Chunk(points, (ChainRows(s.rows)+1)/2)))
	for k, found := range f.dense.Found {
		copy(watched[f.model.First(k):], shares[f.model.First(k):][:max(len(found)-1, 1)])
	}
	return watched
}

func (s *Sampler) runLonger(density *posterior.Density, t *posterior.Tuning, seed uint64, family int) (points [][]float64) {
	for chain := 0; len(points) < s.rows; chain++ {
		count := min(ChainRows(s.rows), s.rows-len(points))
		points = append(points, density.Run(t, chain, count, longer*s.stride(t), random(seed, "longer chain", family, chain))...)
	}
	return points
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
func (s *Sampler) fill(t *spread.Table, rows [][]float64, spectra [][]*posterior.Row) {
	for level := range t.Levels {
		t.Columns = append(t.Columns, spread.Column{Quantity: model.Quantity{Role: model.Energy, States: [2]int{level, model.None}}})
	}
	first := 0
	for _, f := range s.families {
		for _, readout := range f.dense.Readouts {
			t.Columns = append(t.Columns, spread.Column{Quantity: f.inChannel(readout.Quantity, first), Spare: readout.Spare})
		}
		first += f.model.Levels()
	}
	for j := range t.Columns {
		t.Columns[j].Samples = make([]float64, 0, s.rows)
	}
	values := make([]float64, 0, len(t.Columns))
	for row := range s.rows {
		energies, others, chi2 := values[:0], values[len(t.Levels):len(t.Levels)], 0.0
		for k, f := range s.families {
			if spectrum := spectra[k][row]; spectrum != nil {
				energies, chi2 = append(energies, spectrum.Energies...), chi2+spectrum.Chi2
				for _, readout := range f.dense.Readouts {
					others = append(others, readout.Of(spectrum.Amplitudes))
				}
			}
		}
		if s.isRow(rows[row]) && len(energies) == len(t.Levels) && simd.AllFinite(others) {
			t.Add(values[:len(t.Columns)], chi2)
		} else {
			t.Failed = append(t.Failed, row)
		}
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
