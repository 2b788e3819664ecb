// Package spread holds what the resamples gave, and turns it into values with errors.
package spread

import (
	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/genome"
)

// Table holds a whole spectrum for each resample that did not fail.
type Table struct {
	Levels []Level
	// Columns begin with the levels' energies. The States of their quantities index Levels.
	Columns []Column
	// Chi2 is each row's misfit to its resample.
	Chi2 []float64
	// Failed numbers the resamples that have no row.
	Failed []int
	// Unseen is nil where it is not known.
	Unseen *Unseen
}

// Unseen holds the largest amplitudes that states below the ground state could have in one series,
// as shares of the ground state's.
type Unseen struct {
	Series           int
	Energies, Shares []float64
}

// Add appends a row.
func (t *Table) Add(values []float64, chi2 float64) {
	for j, value := range values {
		t.Columns[j].Samples = append(t.Columns[j].Samples, value)
	}
	t.Chi2 = append(t.Chi2, chi2)
}

// Level is one state of the table.
type Level struct {
	// Like has the level's kind. Levels of one Tower show in the same correlators, and ascend.
	Like  genome.State
	Tower int
	// Found is the best form's state, or model.None for a spare level.
	Found     int
	StatError float64
	// Unsettled says that the chains disagree on it.
	Unsettled bool
}

// Column is one quantity in every row.
type Column struct {
	model.Quantity
	// Spare marks a term that the best form lacks.
	Spare   bool
	Samples []float64
	// Changes holds the part of each sample's deviation that follows the noise of the data. It is nil
	// where all does.
	Changes []float64
	// Centre is the value to quote. If it is nil, the median is.
	Centre *float64
}

// Kept numbers the resamples that have a row.
func (t *Table) Kept() (rows []int) {
	for row := range len(t.Chi2) + len(t.Failed) {
		if skipped := row - len(rows); skipped == len(t.Failed) || t.Failed[skipped] != row {
			rows = append(rows, row)
		}
	}
	return rows
}

// AllRows has a row for each resample, with the given values in those that failed.
func (t *Table) AllRows(columns [][]float64, fallback []float64) [][]float64 {
	rows := make([][]float64, len(t.Chi2)+len(t.Failed))
	cells, skipped := make([]float64, len(rows)*len(columns)), 0
	for k := range rows {
		rows[k] = cells[k*len(columns):][:len(columns):len(columns)]
		if skipped < len(t.Failed) && t.Failed[skipped] == k {
			copy(rows[k], fallback)
			skipped++
			continue
		}
		for j, samples := range columns {
			rows[k][j] = samples[k-skipped]
		}
	}
	return rows
}
