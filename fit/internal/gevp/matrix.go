// Package gevp diagonalises a correlator matrix, so that each level can be fitted by itself.
//
// It solves C(td)·v = λ·C(t0)·v once, and projects the matrix on each vector v at all times. The
// vectors stay fixed in every resample, so levels keep their identity where their energies cross.
// A vector that is off by an angle θ mixes in a neighbour with the weight θ², which no fit can
// tell from the level itself. The package measures that mixing, and chooses the times that make it least.
package gevp

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/stream"
)

// draws is the number of resamples that show the vectors' noise. It leaves that uncertain by 9%.
const draws = 64

// matrix holds the mean of a correlator matrix and some resamples of it.
//
// A Hermitian matrix A + iB is held as the real one [[A, -B], [B, A]]. That has each eigenvalue
// twice, with the vectors v and i·v, so there are two copies of every direction.
type matrix struct {
	operators, copies int
	// parts are the elements, folded. Their row 0 is the mean, and each further row a resample's.
	parts    []series.Element
	symmetry sample.Symmetry
	// duration is the last time at which some operator has a signal.
	duration int
	// first is the earliest time that may be used, and directions counts those that have a signal there.
	// Each should give a level.
	first, directions int
	// gathered holds the matrices that at has made, by time and row. Many pairs of times share each.
	gathered map[[2]int]*mat.Dense
	// These are scratch for products.
	applied, early, late mat.Dense
}

func newMatrix(a *series.Assembly, bin int) *matrix {
	m := &matrix{operators: len(a.Operators), copies: copiesOf(a), symmetry: commonSymmetry(a), gathered: map[[2]int]*mat.Dense{}}
	weights := resampleWeights(a.Elements[0].Configs(), bin)
	var scratch, unfolded []float64
	var padded, sums mat.Dense
	for _, e := range a.Elements {
		e = e.Averaged(&scratch)
		rows := mat.NewDense(e.Configs(), e.Times, e.Values)
		if e.Times != simd.Pad(e.Times) {
			rows = pad(&padded, rows)
		}
		e.Values, e.Replicas = slices.Grow(unfolded[:0], (1+draws)*e.Times)[:(1+draws)*e.Times], nil
		mat.NewDense(1+draws, e.Times, e.Values).Copy(multiply(&sums, weights, rows))
		if m.symmetry.Sign != 0 {
			unfolded = e.Values // Folding copies them.
		}
		e.Correlator = e.Fold(m.symmetry)
		if m.parts = append(m.parts, e); e.Diagonal() {
			m.duration = max(m.duration, lastSignal(e.Correlator))
		}
	}
	return m
}

func copiesOf(a *series.Assembly) int {
	if slices.ContainsFunc(a.Elements, func(e series.Element) bool { return e.Imaginary }) {
		return 2
	}
	return 1
}

// glance is the number of configurations that may confirm an element's symmetry and spare the rest.
// Fewer would leave more elements without a signal in them.
const glance = 32

// commonSymmetry is that of the diagonal, unless some element has the opposite one.
func commonSymmetry(a *series.Assembly) (common sample.Symmetry) {
	for _, e := range a.Elements {
		if e.Diagonal() && common.Sign == 0 {
			common = e.Mirror()
		}
	}
	for k := 0; k < len(a.Elements) && common.Sign != 0; k++ {
		whole, few := a.Elements[k].Correlator, a.Elements[k].Correlator
		few.Values, few.Replicas = few.Values[:min(glance, few.Configs())*few.Times], nil
		if few.Symmetry(common.Period) != common && whole.Symmetry(common.Period).Sign == -common.Sign {
			return sample.Symmetry{}
		}
	}
	return common
}

// resampleWeights returns the configurations' weights in the mean, and then in each resample. The
// weights of whole bins are Gaussian, and the same for every seed.
func resampleWeights(configs, bin int) *mat.Dense {
	all := slices.Repeat([]float64{1 / float64(configs)}, configs)
	rng := rand.New(rand.NewPCG(stream.Key(0, "gevp", configs, bin)))
	for range draws {
		weights, mean := make([]float64, configs), 0.0
		for block := range slices.Chunk(weights, bin) {
			weight := repro.Normal(rng)
			for k := range block {
				block[k], mean = weight, mean+weight/float64(configs)
			}
		}
		for k := range weights {
			weights[k] = (1 + weights[k] - mean) / float64(configs)
		}
		all = append(all, weights...)
	}
	return mat.NewDense(1+draws, configs, all)
}

// clearPull is the signal over noise from which a slice or a direction is not noise, by convention.
const clearPull = 3

func lastSignal(c sample.Correlator) (last int) {
	for i, mean := range c.Row(0) {
		if noise := rms(draws, func(k int) float64 { return c.Row(1 + k)[i] - mean }); math.Abs(mean) > clearPull*noise {
			last = c.FirstT + i
		}
	}
	return last
}

// rms is the root mean square of a value over at most all draws.
func rms(count int, value func(k int) float64) float64 {
	var values [draws]float64
	for k := range count {
		values[k] = value(k)
	}
	return repro.Norm(values[:count]) / math.Sqrt(float64(count))
}

// has reports whether every element was measured at time t.
func (m *matrix) has(t int) bool {
	first := &m.parts[0]
	if t < first.FirstT || t > first.LastT() {
		return false
	}
	for k := range m.parts {
		if !simd.Finite(m.parts[k].Values[t-first.FirstT]) {
			return false
		}
	}
	return true
}

// at returns the matrix at time t, for the mean if row is 0 and otherwise for that resample.
// The caller must not change it.
func (m *matrix) at(t, row int) *mat.Dense {
	key := [2]int{t, row}
	if m.gathered[key] == nil {
		m.gathered[key] = m.gather(t, row)
	}
	return m.gathered[key]
}

func (m *matrix) gather(t, row int) *mat.Dense {
	n := m.operators
	c := reset(new(mat.Dense), n*m.copies, n*m.copies)
	set := func(i, j int, value float64) {
		c.Set(i, j, value)
		c.Set(j, i, value)
	}
	for k := range m.parts {
		e := &m.parts[k]
		value := e.Values[row*e.Times+t-e.FirstT]
		if e.Imaginary {
			set(n+e.Left, e.Right, value)
			set(e.Left, n+e.Right, -value)
			continue
		}
		for offset := 0; offset < n*m.copies; offset += n {
			set(offset+e.Left, offset+e.Right, value)
		}
	}
	return c
}
