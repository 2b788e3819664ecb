package fit

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/spread"
)

// The levels are fitted apart and numbered afterwards. A sharp level within the error of a loose one
// may be the n-th or the next, so its own error is not that of E_n. This file gives it that error.

const (
	// A level's number is in doubt if another takes it in this share of the rows. Less would let the far
	// tail of one loose level blur all the sharp ones.
	doubtfulOrder = 0.05
	// A warning names the levels whose errors grow by this factor. Less would warn of most large matrices.
	markedWidening = 3
)

// allowForOrder widens the levels' errors, and returns the labels of those that it widens markedly.
func allowForOrder(ranked []*levelFit, td int) (widened []string) {
	for _, oscillating := range []bool{false, true} {
		tower := slices.DeleteFunc(slices.Clone(ranked), func(f *levelFit) bool { return f.level().Oscillating != oscillating })
		for n, column := range inOrder(tower, len(ranked[0].Samples.Energies)) {
			f, own := tower[n], tower[n].level().Error
			if f.widenTo(column, td); f.level().Error > markedWidening*own {
				widened = append(widened, label(Prior{Level: n, Oscillating: oscillating}, false))
			}
		}
	}
	return widened
}

// inOrder returns a column for each number n, with the n-th lightest energy of each row.
func inOrder(tower []*levelFit, rows int) [][]float64 {
	columns, energies := make([][]float64, len(tower)), make([]float64, len(tower))
	for row := range rows {
		for n, f := range tower {
			energies[n] = f.Samples.Energies[row][f.own]
		}
		slices.Sort(energies)
		for n, energy := range energies {
			columns[n] = append(columns[n], energy)
		}
	}
	return columns
}

// widenTo gives the level the energies of a column, if those are often another's and scatter more.
func (f *levelFit) widenTo(column []float64, td int) {
	state, term := f.level(), &f.Correlators[0].Terms[f.own]
	energy, others := spread.Column{Centre: new(state.Energy)}, 0.0
	var rows []int
	for row, value := range column {
		if !slices.Contains(f.Samples.Failed, row) {
			rows, energy.Samples = append(rows, row), append(energy.Samples, value)
			if value != f.Samples.Energies[row][f.own] {
				others++
			}
		}
	}
	if others <= doubtfulOrder*float64(len(rows)) || spread.Deviation(energy.Samples) <= state.Error {
		return
	}
	var amplitudes []float64
	for _, row := range rows {
		f.shift(row, column[row]-f.Samples.Energies[row][f.own], td)
		amplitudes = append(amplitudes, f.Samples.Amplitudes[row][f.own])
	}
	e := energy.Estimate()
	state.Error, state.Interval, term.Error = e.Error, [2]float64{max(e.Interval[0], 0), e.Interval[1]}, spread.Deviation(amplitudes)
}
