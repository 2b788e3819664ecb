package fit

import (
	"math"

	"github.com/evofit/evofit/fit/internal/simd"
)

// sweepTable is the Gram matrix of some columns and a target, under Goodnight's sweep operator
// (Am. Stat. 33, 149). Any part of it that includes the target is a table too.
type sweepTable struct {
	values         []float64
	stride, target int
}

func (t sweepTable) row(i int) []float64       { return t.values[i*t.stride:][:t.target+1] }
func (t sweepTable) coefficient(j int) float64 { return t.row(j)[t.target] }
func (t sweepTable) chi2() float64             { return t.coefficient(t.target) }

// sweep takes column k into the least-squares fit of the target, or out of it again.
func (t sweepTable) sweep(k int) {
	pivot := t.row(k)
	inverse := 1 / pivot[k]
	for i, value := range pivot {
		if i != k {
			row := t.row(i)
			simd.Axpy(row, -value*inverse, pivot)
			row[k] = value * math.Abs(inverse)
		}
	}
	for i := range pivot {
		pivot[i] *= math.Abs(inverse)
	}
	pivot[k] = -inverse
}
