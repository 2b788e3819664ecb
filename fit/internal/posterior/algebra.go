package posterior

import (
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// logProduct is exp(log)·product. It takes one logarithm in place of many, as long as that stays finite.
type logProduct struct{ log, product float64 }

func (p *logProduct) multiply(factor float64) {
	const large = 1e150
	if p.product *= factor; p.product > large || p.product < 1/large {
		p.product, p.log = 1, p.total()
	}
}

func (p *logProduct) total() float64 { return p.log + repro.Log(p.product) }

// invertFrom completes the inverse C of an n × n matrix from the first pivots columns of its Cholesky
// factor L. C must hold its trailing block, and zeros elsewhere. It goes upwards by panels (Takahashi's
// recurrence). For a panel 1 and the rows 2 below it, with R = L₁₁⁻¹ and U = -L₂₁·R, C₂₁ is C₂₂·U and C₁₁
// is Rᵀ·R + Uᵀ·C₂₁. Scratch holds U.
func invertFrom(c, l []float64, stride, n, pivots int, scratch []float64) {
	const lanes = simd.Lanes
	for end := pivots; end > 0; {
		first := (end - 1) &^ (lanes - 1)
		width, below, corner := end-first, n-end, c[first*(stride+1):]
		var rows, columns [lanes * lanes]float64
		invertCorner(&rows, &columns, l[first*(stride+1):], stride, width)
		simd.Product(corner, stride, rows[:], lanes, lanes, width, columns[:], lanes, width, true)
		if below > 0 {
			for k := range rows {
				rows[k] = -rows[k]
			}
			beneath, beside := c[end*stride+first:], c[first*stride+end:]
			simd.Product(scratch, lanes, rows[:], lanes, lanes, width, l[end*stride+first:], stride, below, false)
			simd.Product(beneath, stride, scratch, lanes, lanes, below, c[end*(stride+1):], stride, below, width < lanes)
			simd.Transpose(beside, beneath, stride, below, width)
			simd.Product(corner, stride, scratch, lanes, lanes, below, beside, stride, width, true)
		}
		end = first
	}
}

// invertCorner writes the inverse of a triangle of at most a panel's width, by rows and by columns.
func invertCorner(rows, columns *[simd.Lanes * simd.Lanes]float64, l []float64, stride, width int) {
	const lanes = simd.Lanes
	for i := range width {
		own := l[i*stride:][:i+1]
		scale := 1 / own[i]
		for j := range i {
			sum, column := 0.0, columns[j*lanes:][:i]
			for k := j; k < i; k++ {
				sum -= float64(own[k] * column[k])
			}
			rows[i*lanes+j], columns[j*lanes+i] = sum*scale, sum*scale
		}
		rows[i*lanes+i], columns[i*lanes+i] = scale, scale
	}
}

// invertFactor writes the inverse of a Cholesky factor to root, row by row, and to transposed, column
// by column.
func invertFactor(root, transposed, factor []float64, stride, n int) {
	for i := range n {
		row, l := root[i*stride:][:simd.Pad(i+1)], factor[i*stride:][:i+1]
		clear(row)
		simd.Combine(row, root, stride, l[:i])
		row[i] = -1
		scale := -1 / l[i]
		for j := range i + 1 {
			row[j] *= scale
			transposed[j*stride+i] = row[j]
		}
	}
}
