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
// factor L. C must hold its trailing block, and zeros elsewhere. Column j is Σ_k C_k·u_kj over the later
// ones, where u_kj = -L_kj/L_jj, with 1/L_jj² more on the diagonal (Takahashi's recurrence). It goes
// by panels, and needs scratch for one.
func invertFrom(c, l []float64, stride, n, pivots int, scratch []float64) {
	const lanes = simd.Lanes
	for end := pivots; end > 0; {
		first := (end - 1) &^ (lanes - 1)
		width, aligned := end-first, end&^(lanes-1)
		// within[k] holds u in the panel's own rows, and scratch below it.
		var within, corner [lanes][lanes]float64
		var scales [lanes]float64
		for k := range width {
			j := first + k
			scale := -1 / l[j*(stride+1)]
			corner[k][k] = scale * scale
			for q := k + 1; q < width; q++ {
				within[k][q] = scale * l[(first+q)*stride+j]
			}
			scales[k] = scale
			clear(scratch[k*stride:][aligned:end])
			clear(scratch[k*stride:][n:stride])
		}
		if end < n {
			gatherPanel(scratch[end:], l[end*stride+first:], stride, n-end, &scales)
		}
		var fromBelow [lanes * lanes]float64
		if rows, panel := simd.Pad(n)-aligned, c[first*stride+aligned:]; end < n {
			simd.MulAdd(panel, c[end*stride+aligned:], stride, rows, n-end, scratch[end:], stride, width)
			for k := width - 2; k >= 0; k-- {
				simd.Combine(panel[k*stride:][:rows], panel[(k+1)*stride:], stride, within[k][k+1:width])
			}
			simd.Cross(fromBelow[:], lanes, panel, stride, width, scratch[aligned:], stride, width, rows)
		}
		for k := width - 1; k >= 0; k-- {
			for i := width - 1; i >= k; i-- {
				sum := corner[i][k] + fromBelow[i*lanes+k]
				for q := k + 1; q < width; q++ {
					sum += float64(corner[i][q] * within[k][q])
				}
				corner[i][k], corner[k][i] = sum, sum
			}
		}
		for k := range width {
			copy(c[(first+k)*stride:][first:end], corner[k][:])
		}
		if end < n {
			mirrorPanel(c[end*stride+first:], c[first*stride+end:], stride, n-end, width)
		}
		end = first
	}
}

// gatherPanel turns the first values of count rows into scaled columns. Named columns need no bounds checks.
func gatherPanel(columns, rows []float64, stride, count int, scales *[simd.Lanes]float64) {
	column := func(k int) []float64 { return columns[k*stride:][:count] }
	c0, c1, c2, c3, c4, c5, c6, c7 := column(0), column(1), column(2), column(3), column(4), column(5), column(6), column(7)
	for i := range c0 {
		row := (*[simd.Lanes]float64)(rows[i*stride:])
		c0[i], c1[i], c2[i], c3[i] = scales[0]*row[0], scales[1]*row[1], scales[2]*row[2], scales[3]*row[3]
		c4[i], c5[i], c6[i], c7[i] = scales[4]*row[4], scales[5]*row[5], scales[6]*row[6], scales[7]*row[7]
	}
}

// mirrorPanel writes width columns to the first values of count rows.
func mirrorPanel(rows, columns []float64, stride, count, width int) {
	column := func(k int) []float64 { return columns[k*stride:][:count] }
	if width < simd.Lanes {
		for k := range width {
			for i, value := range column(k) {
				rows[i*stride+k] = value
			}
		}
		return
	}
	c0, c1, c2, c3, c4, c5, c6, c7 := column(0), column(1), column(2), column(3), column(4), column(5), column(6), column(7)
	for i := range c0 {
		row := (*[simd.Lanes]float64)(rows[i*stride:])
		row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = c0[i], c1[i], c2[i], c3[i], c4[i], c5[i], c6[i], c7[i]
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
