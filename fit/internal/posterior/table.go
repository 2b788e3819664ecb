package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// table holds a curve for each level of a tower, a column after the other.
type table struct {
	points, first, levels   int
	reference               float64
	ways                    []way
	values, slopes, scratch []float64
}

// way is one direction around the lattice. Its factors are repeated for each level, so that one
// call of a kernel serves the whole tower.
type way struct {
	lags, factors, slopeFactors, powers []float64
}

func (d *Density) tableOf(tower, series int) *table {
	of := &d.Towers[tower]
	if twin := slices.Index(of.Curves, of.Curves[series]); twin < series {
		return d.tableOf(tower, twin)
	}
	key := [2]int{tower, series}
	if d.tableAt[key] == nil {
		d.tableAt[key] = newTable(of, of.Curves[series], d.First(tower))
		d.tables = append(d.tables, d.tableAt[key])
	}
	return d.tableAt[key]
}

func newTable(of *Tower, curve *Curve, first int) *table {
	size := of.Levels * curve.Points
	t := &table{
		points: curve.Points, first: first, levels: of.Levels, reference: of.Reference,
		values: make([]float64, size), slopes: make([]float64, size), scratch: make([]float64, size),
	}
	for at := 0; at < len(curve.Lags); at += curve.Points {
		w := way{
			lags: curve.Lags[at:][:curve.Points], factors: slices.Repeat(curve.Factors[at:][:curve.Points], of.Levels),
			slopeFactors: make([]float64, size), powers: make([]float64, size),
		}
		for i, factor := range w.factors {
			w.slopeFactors[i] = -w.lags[i%curve.Points] * factor
		}
		t.ways = append(t.ways, w)
	}
	return t
}

// fill sets the curves, given the energies of all towers.
func (t *table) fill(energies []float64) {
	excess := t.scratch
	for n, energy := range energies[t.first:][:t.levels] {
		excess[n] = t.reference - energy
	}
	for _, w := range t.ways {
		simd.Product(w.powers, t.points, w.lags, t.points, t.points, 1, excess, 1, t.levels, false)
		simd.Exp(w.powers)
	}
	t.sum(t.values, func(w *way) []float64 { return w.factors })
}

// differentiate sets the curves' derivatives by the energies.
func (t *table) differentiate() { t.sum(t.slopes, func(w *way) []float64 { return w.slopeFactors }) }

func (t *table) sum(dst []float64, factors func(*way) []float64) {
	simd.Multiply(dst, t.ways[0].powers, factors(&t.ways[0]))
	for k := 1; k < len(t.ways); k++ {
		simd.Multiply(t.scratch, t.ways[k].powers, factors(&t.ways[k]))
		simd.Axpy(dst, 1, t.scratch)
	}
}
