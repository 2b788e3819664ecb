package nnls

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// closeEnough is the gain, as a share of what the noise alone adds, that is not worth more steps.
const closeEnough = 1e-3

// Maximiser finds the largest values that linear functions take over all x ≥ 0 whose chi2 lies
// within an excess of the least. It is an active-set method like Solve's, but each step moves to
// the best point of the ellipsoid that the columns in use allow. Every point visited is allowed,
// so a search starts where the last one ended, and similar functions cost few steps.
type Maximiser struct {
	*solver
	size, limit float64
	// rows holds the unit columns row after row, each padded to stride.
	rows   []float64
	stride int
	gains  []float64 // the function, per unit column
	prices []float64
}

// NewMaximiser takes the arguments of Solve. y must not be zero.
func NewMaximiser(columns [][]float64, y []float64, excess float64) *Maximiser {
	size, stride := repro.Norm(y), simd.Pad(len(columns))
	m := &Maximiser{
		solver: newSolver(columns, y, size), size: size, stride: stride,
		rows: make([]float64, len(y)*stride), gains: make([]float64, stride), prices: make([]float64, stride),
	}
	m.minimise(0)
	m.limit = simd.Dot(m.residual, m.residual) + excess/size/size
	for j, column := range m.columns {
		for k, value := range column {
			m.rows[k*stride+j] = value
		}
	}
	return m
}

// Max returns the largest Σ f[j]·x[j], or +Inf if there is none. It may fall short by tolerance.
func (m *Maximiser) Max(f []float64, tolerance float64) float64 {
	for j, column := range m.columns {
		if m.gains[j] = 0; column != nil {
			m.gains[j] = f[j] * (m.size / m.norms[j])
		}
		if (column == nil && f[j] > 0) || !simd.Finite(m.gains[j]) {
			return math.Inf(1)
		}
	}
	// A column that rounding alone made attractive is barred until there is progress.
	var barred []int
	best := math.Inf(-1)
	for range stepsPerColumn * (len(m.columns) + len(m.y)) {
		noiseGain := m.climb()
		value := 0.0
		for k, j := range m.used {
			value += float64(m.gains[j] * m.weights[k])
		}
		if value > best {
			best, barred = value, barred[:0]
		}
		for _, j := range slices.Concat(m.used, barred) {
			m.prices[j] = 0
		}
		j := floats.MaxIdx(m.prices)
		// No x gains more than its total weight at the highest price.
		if m.prices[j]*max(1, repro.Sum(m.weights)) <= max(tolerance, closeEnough*noiseGain) || len(barred) > len(m.y) {
			break
		}
		if barred = append(barred, j); !m.enter(j) {
			return math.Inf(1)
		}
	}
	return best
}

// climb moves to the best point that the columns in use allow, and sets the price of each column:
// what a unit of it would gain, less what it costs in chi2. It returns the part of the value that
// is owed to the excess.
func (m *Maximiser) climb() (noiseGain float64) {
	for {
		uphill, along := make([]float64, len(m.used)), make([]float64, len(m.used))
		for k, j := range m.used {
			uphill[k] = m.gains[j]
		}
		m.factors.forwardSubstitute(uphill)
		copy(m.residual, m.y)
		m.factors.project(m.residual, along)
		radius := math.Sqrt(max(m.limit-simd.Dot(m.residual, m.residual), 1e-12*m.limit))
		steepness := repro.Norm(uphill)
		copy(m.prices, m.gains)
		if !usable(steepness) {
			return 0
		}
		floats.Scale(1/steepness, uphill)
		simd.Axpy(along, radius, uphill)
		if m.optimum = m.factors.backSubstitute(along); m.approach() {
			continue
		}
		for k, q := range m.factors.q {
			simd.Axpy(m.residual, -radius*uphill[k], q)
		}
		floats.Scale(steepness/radius, m.residual)
		simd.Combine(m.prices, m.rows, m.stride, m.residual)
		return steepness * radius
	}
}

// enter takes a column into use. If those in use can stand in for it, it replaces them, as in the
// simplex method, until one is used up. It returns false if none ever is.
func (m *Maximiser) enter(j int) bool {
	weight := 0.0
	for len(m.used) == len(m.y) || !m.factors.push(m.columns[j]) {
		shares := m.factors.solve(nil, m.columns[j])
		step, blocking := math.Inf(1), -1
		for k, share := range shares {
			if share > 0 && m.weights[k]/share < step {
				step, blocking = m.weights[k]/share, k
			}
		}
		if blocking < 0 {
			return false
		}
		for k, share := range shares {
			m.weights[k] = max(0, m.weights[k]-float64(step*share))
		}
		weight += step
		m.drop(blocking)
	}
	m.used, m.weights = append(m.used, j), append(m.weights, weight)
	return true
}
