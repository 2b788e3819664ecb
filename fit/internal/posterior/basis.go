package posterior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
)

// This file finds the few directions in which a series can have a signal. Exponentials are so alike that
// about a dozen directions hold them all to within the noise, however many slices there are.

const (
	// missed is the length, in errors, of the part of a curve that a basis may leave out, if that one curve
	// were the whole signal. Less costs time, and more moves the posterior: see TestShortBlocksKeepThePosterior.
	missed = 0.5
	// hidden is the length, in errors, that a state lighter than the search's can have beside the others.
	hidden = 3
	// Sample curves have energies that differ from the reference by up to steepest, in ratios of spacing.
	// Beyond that only the first slice is left. There must be several curves for each direction found.
	steepest, spacing = 12, 1.12
)

// span is some orthonormal columns, each padded.
type span struct {
	rows    int
	columns []float64
}

// basisOf returns the directions of a series' curves, given the weights that whiten them to some rows,
// and the length of its signal there.
func (m *Model) basisOf(series int, weights *simd.Packed, rows int, signal float64) []float64 {
	var heavy, light [][]float64
	add := func(curves *[][]float64, values []float64) {
		curve := make([]float64, simd.Pad(rows))
		if weights.Mul(curve, len(curve), len(curve), values, len(values), 1); length(curve) > 0 {
			floats.Scale(max(signal, hidden)/length(curve), curve)
			*curves = append(*curves, curve)
		}
	}
	for _, tower := range m.Towers {
		curve := tower.Curves[series]
		add(&heavy, curve.shape(0))
		for excess := float64(steepest); excess*slices.Max(curve.Lags) > 0.1; excess /= spacing {
			if add(&heavy, curve.shape(excess)); excess < spacing*tower.Reference {
				add(&light, curve.shape(-min(excess, tower.Reference)))
			}
		}
	}
	for _, a := range m.Amplitudes {
		if a.Fixed != nil && a.Shares[0].Series == series {
			add(&heavy, a.Fixed)
		}
	}
	s := span{rows: rows}
	s.cover(heavy)
	for _, curve := range light {
		s.reject(curve)
		floats.Scale(min(hidden/length(curve), 1), curve)
	}
	s.cover(light)
	return s.columns
}

// shape returns the curve at an excess of energy, up to a factor that keeps it from overflowing.
func (c *Curve) shape(excess float64) []float64 {
	powers, largest := make([]float64, len(c.Lags)), math.Inf(-1)
	for i, lag := range c.Lags {
		if powers[i] = float64(-excess * lag); c.Factors[i] != 0 {
			largest = max(largest, powers[i])
		}
	}
	for i := range powers {
		powers[i] -= largest
	}
	simd.Exp(powers)
	simd.Multiply(powers, powers, c.Factors)
	for at := c.Points; at < len(powers); at += c.Points {
		simd.Axpy(powers[:c.Points], 1, powers[at:])
	}
	return powers[:c.Points]
}

// cover adds the longest of some curves outside the span, until none is longer than missed.
func (s *span) cover(curves [][]float64) {
	for len(curves) > 0 && len(s.columns) < s.rows*simd.Pad(s.rows) {
		lengths := make([]float64, len(curves))
		for k, curve := range curves {
			lengths[k] = length(curve)
		}
		longest := slices.Max(lengths)
		if !(longest > missed) {
			return
		}
		k := slices.Index(lengths, longest)
		column := curves[k]
		s.reject(column) // once more, for the digits that were lost
		floats.Scale(1/length(column), column)
		s.columns, curves = append(s.columns, column...), slices.Delete(curves, k, k+1)
		for _, curve := range curves {
			simd.Axpy(curve, -simd.Dot(column, curve), column)
		}
	}
}

// reject takes from a vector its part in the span.
func (s *span) reject(vector []float64) {
	for column := range slices.Chunk(s.columns, len(vector)) {
		simd.Axpy(vector, -simd.Dot(column, vector), column)
	}
}

func length(vector []float64) float64 { return math.Sqrt(simd.Dot(vector, vector)) }
