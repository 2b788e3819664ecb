package gevp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/model"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// quickDraws are enough to tell a signal from noise, and to compare pairs of times.
const quickDraws = 24

// basis spans the directions that have a signal at t0, and is orthonormal under sign·C(t0).
type basis struct {
	*matrix
	t0      int
	sign    float64
	vectors frame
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
	values, axes := b.diagonalize(t0, frameOf(units))
	if values == nil {
		return nil
	}
	rows := b.along(t0, axes)
	limit := beyondChance(values)
	var kept []float64
	for k, value := range values {
		switch {
		case math.Abs(value) <= roundoff*values[0]:
			b.dependent++
		case value < -limit*noiseOf(rows, k):
			b.negative++
		case value > limit*noiseOf(rows, k):
			for j := k * m.copies; j < (k+1)*m.copies; j++ {
				kept = append(kept, make([]float64, size)...)
				simd.Axpy(kept[len(kept)-size:], 1/math.Sqrt(value), axes.rows.RawRowView(j))
			}
		}
	}
	if kept == nil {
		return nil
	}
	b.vectors = frameOf(mat.NewDense(len(kept)/size, size, kept).T())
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

// diagonalize returns the descending eigenvalues of the matrix within a frame, one for each direction,
// and the combinations of the frame's vectors that belong to them. The values are nil if it fails.
func (b *basis) diagonalize(t int, within frame) (values []float64, vectors frame) {
	var rotated mat.Dense
	rotated.Scale(-b.sign, b.between(&b.late, t, 0, within)) // Eigenvalues ascend.
	raw := rotated.RawMatrix()
	ascending, rotation, ok := linalg.Eigen(mat.NewSymDense(raw.Rows, raw.Data))
	if !ok {
		return nil, frame{}
	}
	for same := range slices.Chunk(ascending, b.copies) {
		values = append(values, -same[0])
	}
	return values, frameOf(multiply(&b.late, within.columns, pad(&b.early, rotation)))
}

// noiseOf is the error of a direction's value, from the rows that along gives.
func noiseOf(rows *mat.Dense, direction int) float64 {
	return rms(quickDraws, func(k int) float64 { return rows.At(1+k, direction) - rows.At(0, direction) })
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
	// errors holds the noise of each level's energy.
	errors []float64
}

// solve returns nil if no level has a signal.
func (b *basis) solve(td int) *solution {
	values, vectors := b.diagonalize(td, b.vectors)
	if values == nil {
		return nil
	}
	s := &solution{basis: b, td: td, values: values, vectors: vectors}
	early, late, limit := b.along(b.t0, vectors), b.along(td, vectors), beyondChance(values)
	for k, value := range values {
		if s.energies = append(s.energies, s.energyOf(value)); s.energies[k] > 0 && value > limit*noiseOf(late, k) {
			noise := rms(quickDraws, func(row int) float64 { return late.At(1+row, k)/early.At(1+row, k) - value })
			s.levels, s.errors = append(s.levels, k), append(s.errors, s.energyOf(value/(1+noise/value))-s.energies[k])
		}
	}
	if s.levels == nil {
		return nil
	}
	return s
}

func (s *solution) energy(level int) float64 { return s.energies[s.levels[level]] }

func (s *solution) energyOf(value float64) float64 {
	return model.EffectiveMass(s.symmetry, s.t0, s.td-s.t0, 1/value)
}
