package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// This file lays out a system's terms. A term is one level's curve in one series, or a fixed curve.

// term is known by its series and by an amplitude that acts on it.
type term struct {
	member, tower, level int
	fixed                []float64
	// uses lists the amplitudes whose weighted sum is its own.
	uses []use
	// local says that it is one amplitude, which acts on no other term.
	local bool
}

type use struct {
	amplitude int
	weight    float64
}

// strip is a run of terms that are consecutive levels of one member, or a single fixed one.
type strip struct {
	term, count int
	// Its curves are those of the table from level on, or else fixed.
	table *table
	level int
	fixed []float64
	// Weights take them to rows rows from first on. Metric is nil where that whitens them.
	weights, metric *simd.Packed
	first, rows     int
}

// termsOf lists a group's terms, the local ones first.
func (m *Model) termsOf(g *Group) (terms []term) {
	for member, series := range g.Members {
		homes, begin := 0, len(terms)
		for _, other := range m.Groups {
			if slices.Contains(other.Members, series) {
				homes++
			}
		}
		for j, a := range m.Amplitudes {
			for _, share := range a.Shares {
				if share.Series != series {
					continue
				}
				k := begin + slices.IndexFunc(terms[begin:], func(t term) bool {
					return t.fixed == nil && a.Fixed == nil && t.tower == a.Tower && t.level == a.Level
				})
				if k < begin {
					k, terms = len(terms), append(terms, term{member: member, tower: a.Tower, level: a.Level, fixed: a.Fixed})
				}
				terms[k].uses = append(terms[k].uses, use{j, share.Weight})
				terms[k].local = len(terms[k].uses) == 1 && len(a.Shares) == 1 && share.Weight == 1 && homes == 1
			}
		}
	}
	rank := map[bool]int{false: 1}
	slices.SortStableFunc(terms, func(a, b term) int { return rank[a.local] - rank[b.local] })
	return terms
}

func (d *Density) stripsOf(g *Group, terms []term) (strips []strip) {
	for k, t := range terms {
		if before := terms[max(k-1, 0)]; k > 0 && t.fixed == nil && before.fixed == nil &&
			t.member == before.member && t.tower == before.tower && t.level == before.level+1 {
			strips[len(strips)-1].count++
			continue
		}
		s := strip{term: k, count: 1, level: t.level, fixed: t.fixed, weights: g.Weights[t.member], rows: g.Rows}
		if t.fixed == nil {
			s.table = d.tableOf(t.tower, g.Members[t.member])
		}
		if b := g.blocks; b != nil {
			s.metric, s.first, s.rows = b.metric[t.member], b.first[t.member], b.first[t.member+1]-b.first[t.member]
		}
		strips = append(strips, s)
	}
	return strips
}

// curves returns the strip's values, or their derivatives by the energies, with their stride.
func (s *strip) curves(slopes bool) ([]float64, int) {
	switch {
	case s.table == nil:
		return s.fixed, len(s.fixed)
	case slopes:
		return s.table.slopes[s.level*s.table.points:], s.table.points
	}
	return s.table.values[s.level*s.table.points:], s.table.points
}

// place writes those to the strip's columns of dst in the group's coordinates, from row 0 on.
func (s *strip) place(dst []float64, stride int, slopes bool) {
	if dst = dst[s.term*stride:]; s.table == nil && slopes {
		return
	}
	curves, points := s.curves(slopes)
	padded := simd.Pad(s.rows)
	s.weights.Mul(dst, stride, padded, curves, points, s.count)
	for j := 0; j < s.count && padded > s.rows; j++ {
		clear(dst[j*stride:][s.rows:padded])
	}
}
