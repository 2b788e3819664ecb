package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// This file lays out a system's columns: the whitened curve of each amplitude.

// product whitens one series' curves for one tower.
type product struct {
	weights *simd.Packed
	table   *table
	// The series' group has rows rows from offset on.
	offset, rows int
	// uses says which columns take which levels. A direct product is, level by level, all of the
	// columns from the first use on.
	uses   []use
	direct bool
}

type use struct {
	level, column int
	weight        float64
}

// newSystem takes the amplitudes that act on the given groups.
func (d *Density) newSystem(groups []int) *system {
	s := &system{groups: groups}
	var members []int
	for _, k := range groups {
		g := &d.Groups[k]
		members, s.variance = append(members, g.Members...), max(s.variance, g.Variance)
		s.offsets = append(s.offsets, s.rows)
		s.rows += simd.Pad(g.Rows)
	}
	for j := range d.Amplitudes {
		if a := &d.Amplitudes[j]; slices.Contains(members, a.Shares[0].Series) {
			s.numbers, s.amplitudes = append(s.numbers, j), append(s.amplitudes, a)
			s.levels = append(s.levels, d.First(a.Tower)+a.Level)
		}
	}
	s.allocate()
	for at, k := range groups {
		g := &d.Groups[k]
		copy(s.data[s.offsets[at]:], g.Data[:g.Rows])
		for member, series := range g.Members {
			p := product{weights: g.Weights[member], offset: s.offsets[at], rows: g.Rows}
			s.whitenFixed(p, series)
			for tower, of := range d.Towers {
				if of.Curves[series] != nil {
					p.table = d.tableOf(tower, series)
					s.addProduct(p, tower, series)
				}
			}
		}
		if g.Bridge != nil {
			s.bridges, s.fixed = append(s.bridges, d.newBridge(s, g, s.offsets[at])), slices.Clone(s.columns)
		}
	}
	return s
}

func (s *system) whitenFixed(p product, series int) {
	for j, a := range s.amplitudes {
		if a.Fixed != nil && a.Shares[0].Series == series {
			p.apply(s.columns[j*s.rows+p.offset:], s.rows, a.Fixed, len(a.Fixed), 1)
		}
	}
}

func (s *system) addProduct(p product, tower, series int) {
	p.direct = true
	for j, a := range s.amplitudes {
		for _, share := range a.Shares {
			if share.Series == series && a.Tower == tower && a.Fixed == nil {
				p.uses = append(p.uses, use{a.Level, j, share.Weight})
				p.direct = p.direct && len(a.Shares) == 1 && share.Weight == 1 && j == p.uses[0].column+a.Level
			}
		}
	}
	if p.direct = p.direct && len(p.uses) == p.table.levels; !p.direct {
		s.shared = make([]float64, max(len(s.shared), simd.Pad(p.rows)*p.table.levels))
	}
	s.products = append(s.products, p)
}

// apply whitens some curves, and zeroes the rows that pad them.
func (p *product) apply(dst []float64, stride int, curves []float64, points, count int) {
	padded := simd.Pad(p.rows)
	p.weights.Mul(dst, stride, padded, curves, points, count)
	for j := 0; j < count && padded > p.rows; j++ {
		clear(dst[j*stride:][p.rows:padded])
	}
}

// whiten sets the columns of all amplitudes but the fixed, from the tables' values or slopes.
func (s *system) whiten(columns []float64, curves func(*table) []float64) {
	for j := 0; j < len(s.amplitudes) && s.shared != nil; j++ {
		if s.amplitudes[j].Fixed == nil {
			clear(columns[j*s.rows:][:s.rows])
		}
	}
	for k := range s.products {
		p := &s.products[k]
		t, padded := p.table, simd.Pad(p.rows)
		if p.direct {
			p.apply(columns[p.uses[0].column*s.rows+p.offset:], s.rows, curves(t), t.points, t.levels)
			continue
		}
		p.apply(s.shared, padded, curves(t), t.points, t.levels)
		for _, u := range p.uses {
			simd.Axpy(columns[u.column*s.rows+p.offset:][:padded], u.weight, s.shared[u.level*padded:])
		}
	}
}
