package posterior

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
)

// Response says how the posterior means follow the resamples. That of any quantity moves with the data
// by its covariance with the fitted curve, times the inverse of the data's covariance.
type Response struct {
	// Energies holds each level's change on every resample, and StatErrors their scatter, up to the whole.
	Energies   [][]float64
	StatErrors []float64

	// shifts holds width values for each resample, system by system, and curves those of its row, less
	// the data. Their product includes that inverse: in the shifts of blocks, and in the curves otherwise.
	shifts, curves []float64
	width          int
	// lengths holds each shift's χ², but for the bridges'.
	lengths []float64
}

func (d *Density) stackedRows() (rows int) {
	for _, s := range d.systems {
		rows += s.rows
	}
	return rows
}

func (d *Density) newResponse(shifts [][]float64, count int) *Response {
	r := &Response{width: d.stackedRows(), lengths: make([]float64, count)}
	r.shifts, r.curves = make([]float64, count*r.width), make([]float64, count*r.width)
	first := 0
	for k, s := range d.systems {
		stride, rows := len(shifts[k])/count, s.Rows
		if s.blocks != nil {
			s.blocks.dual.Mul(r.shifts[first:], r.width, simd.Pad(s.Rows), shifts[k], stride, count)
			rows = s.blocks.whole.Rows
		}
		for j := range count {
			shift := shifts[k][j*stride:][:rows]
			if s.blocks == nil {
				copy(r.shifts[j*r.width+first:], shift)
			} else {
				simd.Axpy(shift, 1, s.blocks.rest)
			}
			if s.bridge == nil {
				r.lengths[j] += simd.Dot(shift, shift)
			}
		}
		first += s.rows
	}
	return r
}

// respond sets the energies' changes, and returns each level's energy at every point. Distinct lists
// the first of each run of equal points, and then their end. The amplitudes are left at their best,
// which leaves less to chance than the rows do.
func (d *Density) respond(r *Response, points [][]float64, distinct []int) (energies [][]float64) {
	levels, runs := d.Levels(), len(distinct)-1
	energies = make([][]float64, levels)
	for level := range energies {
		energies[level] = make([]float64, 0, len(points))
	}
	residuals := r.curves // The rows come later.
	stein := d.newStein(runs)
	for n, first := range distinct[:runs] {
		possible, rest := stein.evaluate(n, points[first], float64(distinct[n+1]-first)/float64(len(points))), residuals[n*r.width:]
		for k := 0; k < len(d.systems) && possible; k++ {
			s, residual := d.systems[k], d.systems[k].residual
			if s.bridge != nil {
				residual = s.bridge.pulls(residual)
			}
			simd.Axpy(rest[:len(residual)], 1/s.Variance, residual)
			rest = rest[s.rows:]
		}
		for level, energy := range d.energies {
			for range distinct[n+1] - first {
				energies[level] = append(energies[level], energy)
			}
		}
	}
	weights := make([]float64, levels*runs)
	for level, values := range energies {
		centre := mean(values)
		for n, first := range distinct[:runs] {
			weights[level*runs+n] = (centre - values[first]) * float64(distinct[n+1]-first) / float64(len(points))
		}
	}
	stein.correct(weights)
	r.Energies = r.follow(residuals, weights, runs)
	clear(residuals)
	return energies
}

// follow sums count curves with each set of weights, and returns the sums' products with every shift.
func (r *Response) follow(curves, weights []float64, count int) [][]float64 {
	sets, resamples := len(weights)/count, len(r.lengths)
	sums, products := make([]float64, sets*r.width), make([]float64, sets*resamples)
	// A few curves at a time stay in the cache for all sets.
	const batch = 64
	for first := 0; first < count; first += batch {
		simd.MulAdd(sums, curves[first*r.width:], r.width, r.width, min(batch, count-first), weights[first:], count, sets)
	}
	for first := 0; first < resamples; first += batch {
		simd.Cross(products[first:], resamples, sums, r.width, sets, r.shifts[first*r.width:], r.width, min(batch, resamples-first), r.width)
	}
	return slices.Collect(slices.Chunk(products, resamples))
}

// Of returns the changes of some other quantities, given their values in the rows of the given numbers.
func (r *Response) Of(rows []int, columns [][]float64) (changes [][]float64) {
	all := len(r.lengths)
	centred := make([]float64, len(columns)*all)
	for j, column := range columns {
		centre := mean(column)
		for k, row := range rows {
			centred[j*all+row] = (column[k] - centre) / float64(len(rows))
		}
	}
	changes = r.follow(r.curves, centred, all)
	for j := range changes {
		changes[j] = Pick(changes[j], rows)
	}
	return changes
}

// Pick moves the values of some ascending rows to the front, and returns those.
func Pick(values []float64, rows []int) []float64 {
	for k, row := range rows {
		values[k] = values[row]
	}
	return values[:len(rows)]
}
