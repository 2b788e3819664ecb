package gevp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// quickDraws are enough to tell a signal from noise, and to compare pairs of times.
const quickDraws = 24

// basis spans the directions that have a signal at t0, and is orthonormal under sign·C(t0).
type basis struct {
	*matrix
	t0      int
	sign    float64
	vectors *mat.Dense
	// dependent and negative count some of the directions that were left out.
	dependent, negative int
}

// basisAt returns nil if no direction has a signal.
func (m *matrix) basisAt(t0 int) *basis {
	// A direction below roundoff of the largest would keep under six digits.
	const roundoff = 1e-10
	b, c := &basis{matrix: m, t0: t0}, m.at(t0, 0)
	size, _ := c.Dims()
	units, vote := mat.NewDense(size, size, nil), 0.0
	for i := range size {
		if own := c.At(i, i); own != 0 {
			units.Set(i, i, 1/math.Sqrt(math.Abs(own)))
			vote += math.Copysign(1, own)
		}
	}
	b.sign = math.Copysign(1, vote)
	values, axes := b.diagonalize(t0, units)
	if values == nil {
		return nil
	}
	noise := b.noiseAlong(t0, frameOf(axes), values)
	limit := beyondChance(values)
	var kept []float64
	for k, value := range values {
		switch {
		case math.Abs(value) <= roundoff*values[0]:
			b.dependent++
		case value < -limit*noise[k]:
			b.negative++
		case value > limit*noise[k]:
			for j := k * m.copies; j < (k+1)*m.copies; j++ {
				kept = append(kept, make([]float64, size)...)
				simd.Axpy(kept[len(kept)-size:], 1/math.Sqrt(value), mat.Col(nil, j, axes))
			}
		}
	}
	if kept == nil {
		return nil
	}
	b.vectors = mat.DenseCopyOf(mat.NewDense(len(kept)/size, size, kept).T())
	return b
}

// beyondChance is the pull that an eigenvalue needs. Those of p directions of pure noise reach √(2p)
// errors (Wigner's semicircle), and half of them are negative.
func beyondChance(values []float64) float64 {
	negative := 0.0
	for _, value := range values {
		if value < 0 {
			negative++
		}
	}
	return clearPull + math.Sqrt(float64(4*negative)+1)
}

// diagonalize returns the descending eigenvalues of the matrix within some columns, one for each
// direction, and the combinations of the columns that belong to them. They are nil if it fails.
func (b *basis) diagonalize(t int, columns *mat.Dense) (values []float64, vectors *mat.Dense) {
	rotated, _ := b.between(t, 0, frameOf(columns))
	rotated.Scale(-b.sign, rotated) // Eigenvalues ascend.
	raw := rotated.RawMatrix()
	ascending, rotation, ok := linalg.Eigen(mat.NewSymDense(raw.Rows, raw.Data))
	if !ok {
		return nil, nil
	}
	for same := range slices.Chunk(ascending, b.copies) {
		values = append(values, -same[0])
	}
	return values, b.times(columns, rotation)
}

// noiseAlong returns the error of each direction's value at time t.
func (b *basis) noiseAlong(t int, vectors frame, values []float64) []float64 {
	noise := make([]float64, len(values))
	for row := 1; row <= quickDraws; row++ {
		rotated, _ := b.between(t, row, vectors)
		for k, value := range values {
			noise[k] = repro.Hypot(noise[k], (float64(b.sign*rotated.At(k*b.copies, k*b.copies))-value)/math.Sqrt(quickDraws))
		}
	}
	return noise
}

// solution is the GEVP at one pair of times. Its directions ascend in energy.
type solution struct {
	*basis
	td      int
	vectors frame
	// An energy is 0 where the eigenvalue has none.
	values, energies []float64
	// levels lists the directions whose eigenvalues stand clear of the noise.
	levels []int
}

// solve returns nil if no level has a signal.
func (b *basis) solve(td int) *solution {
	values, vectors := b.diagonalize(td, b.vectors)
	if values == nil {
		return nil
	}
	s := &solution{basis: b, td: td, values: values, vectors: frameOf(vectors)}
	noise, limit := b.noiseAlong(td, s.vectors, s.values), beyondChance(s.values)
	for k, value := range s.values {
		if s.energies = append(s.energies, s.energyOf(value)); s.energies[k] > 0 && value > limit*noise[k] {
			s.levels = append(s.levels, k)
		}
	}
	if s.levels == nil {
		return nil
	}
	return s
}

func (s *solution) energyOf(value float64) float64 {
	return model.EffectiveMass(s.symmetry, s.t0, s.td-s.t0, 1/value)
}
