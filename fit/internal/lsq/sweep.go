package lsq

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
)

// SweepTable is the Gram matrix of some columns and a target, under Goodnight's sweep operator
// (Am. Stat. 33, 149).
type SweepTable struct {
	Values []float64
	// Target is the number of columns, and so the target's own row.
	Stride, Target int
	// scratch has room for two padded rows.
	scratch []float64
}

// Row returns row i, with the target's entry last.
func (t SweepTable) Row(i int) []float64 { return t.Values[i*t.Stride:][:t.Target+1] }

// Coefficient is the amplitude of a column that is in the fit.
func (t SweepTable) Coefficient(j int) float64 { return t.Row(j)[t.Target] }

// Chi2 is the square of what the fit leaves of the target.
func (t SweepTable) Chi2() float64 { return t.Coefficient(t.Target) }

// Sweep takes column k into the least-squares fit of the target, or out of it again.
func (t SweepTable) Sweep(k int) {
	pivot, ratios := t.scratch[:t.Stride], t.scratch[t.Stride:][:t.Target+1]
	clear(pivot[copy(pivot, t.Row(k)):])
	inverse := 1 / pivot[k]
	for i := range ratios {
		ratios[i] = -pivot[i] * inverse
	}
	simd.MulAdd(t.Values, pivot, t.Stride, t.Stride, 1, ratios, 1, len(ratios))
	for i, value := range pivot[:len(ratios)] {
		value *= math.Abs(inverse)
		t.Values[i*t.Stride+k], t.Values[k*t.Stride+i] = value, value
	}
	t.Row(k)[k] = -inverse
}

// Swept returns the table of a group's linear columns, and their squared lengths. G must have the
// energies that were evaluated last. Columns with an amplitude are in the fit, and the rest Clamped.
func (s *Solver) Swept(w *Work, g *genome.Genotype) (table SweepTable, lengths []float64, ok bool) {
	s.whitenColumns(w, g)
	n, stride := len(w.Linear), w.stride()
	// The residual stands in for the data, whose square would drown χ² in rounding.
	for j, column := range w.Linear {
		w.solution[j] = -*column.Value
	}
	simd.Combine(w.from(n)[:stride], w.whitened, stride, w.solution[:n])
	table = SweepTable{Values: w.gram, Stride: simd.Pad(n + 1), Target: n, scratch: w.factor[simd.Pad(n+1):]}
	w.fillGram()
	for i := range n + 1 {
		for j, value := range table.Row(i)[:i] {
			table.Row(j)[i] = value
		}
		w.factor[i] = table.Row(i)[i]
		clear(table.Values[i*table.Stride:][n+1 : table.Stride])
	}
	for j := range w.Linear {
		column := &w.Linear[j]
		if column.Clamped = *column.Value == 0; column.Clamped {
			continue
		}
		if !(table.Row(j)[j] > Collinear*w.factor[j]) {
			return table, nil, false
		}
		table.Sweep(j)
		table.Row(j)[n] += *column.Value
		table.Row(n)[j] += *column.Value
	}
	return table, w.factor[:n], true
}

// Eliminate zeroes each term that lowers χ² by less than its worth. Removing one changes the
// others by a rank-one update of their covariance, so nothing is refitted.
func (w *Work) Eliminate(worth, worthOfLightest float64) {
	n, stride := len(w.Linear), w.gramStride
	covariance := w.gram // The Gram matrix is not needed again.
	for j := range n {
		row := covariance[j*stride:][:n]
		clear(row)
		row[j] = 1
		simd.Solve(w.factor, stride, row)
		simd.SolveTransposed(w.factor, stride, row)
	}
	for {
		victim, least := -1, 0.0
		previous := -1 // The series of the last term still in the fit.
		for j, column := range w.Linear {
			if column.Clamped {
				continue
			}
			needed := worth
			if column.Series != previous {
				needed = worthOfLightest
			}
			previous = column.Series
			if surplus := *column.Value**column.Value/covariance[j*stride+j] - needed; surplus < least && column.Optional {
				victim, least = j, surplus
			}
		}
		if victim < 0 {
			return
		}
		row := covariance[victim*stride:][:n]
		shift := *w.Linear[victim].Value / row[victim]
		w.Linear[victim].Clamped, *w.Linear[victim].Value = true, 0
		for j, column := range w.Linear {
			if !column.Clamped {
				*column.Value -= float64(shift * row[j])
				simd.Axpy(covariance[j*stride:][:n], -row[j]/row[victim], row)
			}
		}
	}
}
