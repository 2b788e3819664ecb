package model

import (
	"math"
	"slices"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/genome"
	"github.com/evofit/evofit/internal/repro"
)

// Dense factorises the levels that the operators can tell apart: one for each, below the fit's top
// state. Their products z_i·z_j are expanded to first order about the fit, which makes them linear.
// Each higher level stands for several, so every element has an amplitude of its own there.
func (m *matrix) Dense(fit *genome.Genotype, start int) Dense {
	b := m.newDenseBuilder(m, fit, start)
	for tower, found := range b.Found {
		factorised := max(1, min(len(found)-1, len(m.operators)))
		sizes := make([]float64, len(m.operators))
		for level := range b.Towers[tower].Levels {
			var element elementOf
			if level < factorised {
				z := m.overlaps(b, tower, level)
				element = m.addFactorised(b, tower, level, z)
				for r := range sizes {
					sizes[r] = repro.Hypot(sizes[r], z[r]/math.Sqrt(float64(factorised)))
				}
			} else {
				element = m.addFree(b, tower, level, sizes)
			}
			for i, c := range m.all {
				b.reportTerm(i, tower, level, element(c.Left, c.Right))
			}
			if level < len(found) {
				m.reportOverlaps(b, tower, level, element)
			}
		}
	}
	return b.finish()
}

// elementOf returns how to read one level's amplitude between two operators, or nil if it has none.
type elementOf func(left, right int) func(amplitudes []float64) float64

func (m *matrix) overlaps(b *denseBuilder, tower, level int) (z []float64) {
	for _, row := range b.fit.Rows {
		z = append(z, row[b.Found[tower][level]].Amplitude*math.Sqrt(b.fromOrigin(0, tower, level)))
	}
	return z
}

// anchorOf is the operator with the largest overlap among those that have a diagonal element.
func (m *matrix) anchorOf(z []float64) int {
	anchor, largest := 0, -1.0
	for r, overlap := range z {
		if math.Abs(overlap) > largest && series.HasDiagonal(m.all, r) {
			anchor, largest = r, math.Abs(overlap)
		}
	}
	return anchor
}

// addFactorised adds one amplitude that scales z·zᵀ, in the anchor's place, and one for the change
// of each other operator's overlap.
func (m *matrix) addFactorised(b *denseBuilder, tower, level int, z []float64) elementOf {
	anchor, first := m.anchorOf(z), len(b.Amplitudes)
	weights := func(left, right int) []float64 {
		w := make([]float64, len(z))
		w[left] += z[right]
		w[right] += z[left]
		w[anchor] = z[left] * z[right]
		return w
	}
	for r := range z {
		a := posterior.Amplitude{Tower: tower, Level: level, Role: posterior.Correction, Scale: z[anchor]}
		if r == anchor {
			a.Role, a.Scale = posterior.Found, 1
		}
		for i, c := range m.all {
			if r == anchor || r == c.Left || r == c.Right {
				a.Shares = append(a.Shares, posterior.Share{Series: i, Weight: weights(c.Left, c.Right)[r]})
			}
		}
		b.add(a)
	}
	return func(left, right int) func([]float64) float64 {
		w := weights(left, right)
		return func(amplitudes []float64) float64 { return simd.Dot(w, amplitudes[first:]) }
	}
}

// addFree expects each operator to have overlaps of the given size.
func (m *matrix) addFree(b *denseBuilder, tower, level int, sizes []float64) elementOf {
	first := len(b.Amplitudes)
	for i, c := range m.all {
		a := posterior.Amplitude{Tower: tower, Level: level, Role: posterior.Unsigned, Scale: sizes[c.Left] * sizes[c.Right], Shares: only(i)}
		if c.Diagonal() {
			a.Role = posterior.Excited
		}
		b.add(a)
	}
	return func(left, right int) func([]float64) float64 {
		i := slices.IndexFunc(m.all, func(c *series.Series) bool {
			return c.Left == left && c.Right == right || c.Left == right && c.Right == left
		})
		if i < 0 {
			return nil
		}
		return func(amplitudes []float64) float64 { return amplitudes[first+i] }
	}
}

// reportOverlaps reads them off the anchor's row, which makes the anchor's positive.
func (m *matrix) reportOverlaps(b *denseBuilder, tower, level int, element elementOf) {
	anchor := m.anchorOf(m.overlaps(b, tower, level))
	own, origin := element(anchor, anchor), float64(m.Origin(0, b.start))
	for r, name := range m.operators {
		mixed, unit := element(r, anchor), m.units[r]*repro.Exp(b.Towers[tower].Reference*origin/2)
		if mixed != nil && own != nil {
			b.Readouts = append(b.Readouts, Readout{
				Quantity: Quantity{Role: Overlap, States: [2]int{b.First(tower) + level, None}, Owner: r, Name: name},
				Of: func(amplitudes []float64) float64 {
					return unit * mixed(amplitudes) / math.Sqrt(math.Abs(own(amplitudes)))
				},
			})
		}
	}
}
