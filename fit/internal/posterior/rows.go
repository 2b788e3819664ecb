package posterior

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
)

// This file turns points into rows that follow the resamples of the data, so that the rows of
// channels on one ensemble are correlated as their noise is.
//
// The posterior mean of an energy moves with the data by Cov(energy, fitted curve)/variance. Points
// are dealt to the resamples in the order of that response, which leaves their distribution as it
// is. The amplitudes, which are Gaussian given a point, are then fitted to the resample itself.

// Row is one whole spectrum.
type Row struct {
	Energies, Amplitudes []float64
	// Parts holds those of all bridges in turn.
	Parts []PartFit
	// Chi2 is its misfit to its own resample.
	Chi2 float64
}

// PartFit is a row's fit of some three-point data.
type PartFit struct {
	// Strengths holds each transition's factor on the product of its two curves, and Curve their sum
	// on each row.
	Strengths, Curve []float64
	// Spread is the factor w on the loose widths.
	Spread float64
}

// Level n matters to the dealing as 1/(n + groundRank), since users combine low levels most. A higher
// value leaves ground states less well matched, which widens the error of their difference. Tuned.
const groundRank = 0.15

// Rows takes as many points as shifts, each of which holds a resample's change in every group's
// data. A row is nil if its point cannot be evaluated.
func (d *Density) Rows(points [][]float64, shifts [][][]float64, rng *rand.Rand) (rows []*Row, r *Response) {
	energies, responses := d.responses(points)
	width := d.stackedRows()
	r = &Response{width: width, shifts: make([]float64, 0, len(shifts)*width), slopes: make([]float64, len(shifts)*width)}
	r.Energies = make([][]float64, len(responses))
	for k, shift := range shifts {
		r.shifts = d.stack(r.shifts, shift)
		for level, response := range responses {
			r.Energies[level] = append(r.Energies[level], simd.Dot(response, r.shifts[k*width:]))
		}
	}
	importance := make([]float64, len(responses))
	for level, root := range d.roots {
		explained, whole := variance(r.Energies[level]), variance(energies[level])
		r.StatErrors = append(r.StatErrors, math.Sqrt(min(explained, whole)))
		if whole > 0 {
			importance[level] = min(explained/whole, 1) / (groundRank + float64(root*root))
		}
	}
	pointAt, resampleAt := ascending(len(points)), ascending(len(points))
	deal(pointAt, resampleAt, energies, r.Energies, importance)
	rows = make([]*Row, len(points))
	for place, k := range resampleAt {
		rows[k] = d.row(points[pointAt[place]], r.shifts[k*width:][:width], r.slopes[k*width:][:width], rng)
	}
	return rows, r
}

func ascending(count int) []int {
	numbers := make([]int, count)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// stack appends the groups' values, laid out as the systems' rows, one system after the other.
func (d *Density) stack(stacked []float64, byGroup [][]float64) []float64 {
	for _, s := range d.systems {
		first := len(stacked)
		stacked = append(stacked, make([]float64, s.rows)...)
		for at, k := range s.groups {
			copy(stacked[first+s.offsets[at]:], byGroup[k][:d.Groups[k].Rows])
		}
	}
	return stacked
}

// responses returns each level's energy at every point, and its derivative by the stacked data.
func (d *Density) responses(points [][]float64) (energies, responses [][]float64) {
	energies, responses = make([][]float64, d.Levels()), make([][]float64, d.Levels())
	for _, x := range points {
		d.unpack(x)
		for level, energy := range d.energies {
			energies[level] = append(energies[level], energy)
		}
	}
	rows, centres := d.stackedRows(), make([]float64, len(energies))
	for level := range responses {
		responses[level], centres[level] = make([]float64, rows), mean(energies[level])
	}
	for k, x := range points {
		if d.likelihood(x) == impossible {
			continue
		}
		first := 0
		for _, s := range d.systems {
			for _, b := range s.bridges {
				copy(s.residual()[b.offset:], b.pulls())
			}
			for level, response := range responses {
				weight := (centres[level] - energies[level][k]) / (s.variance * float64(len(points)))
				simd.Axpy(response[first:][:s.rows], weight, s.residual())
			}
			first += s.rows
		}
	}
	return energies, responses
}

// deal reorders points and resamples until those in the same place are alike. It halves both by the
// most important level, and goes on in each half, where that level matters half as much.
func deal(points, resamples []int, energies, expected [][]float64, importance []float64) {
	if len(points) < 2 {
		return
	}
	level := slices.Index(importance, slices.Max(importance))
	slices.SortFunc(points, by(energies[level]))
	slices.SortFunc(resamples, by(expected[level]))
	half := len(points) / 2
	importance[level] /= 2
	deal(points[:half], resamples[:half], energies, expected, importance)
	deal(points[half:], resamples[half:], energies, expected, importance)
	importance[level] *= 2
}

func by(values []float64) func(a, b int) int {
	return func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), a-b) }
}

// Fit returns the best amplitudes at a point, or nil if it cannot be evaluated. With a source of
// random numbers it first redraws the centres of their priors.
func (d *Density) Fit(x []float64, rng *rand.Rand) *Row {
	return d.row(x, make([]float64, d.stackedRows()), make([]float64, d.stackedRows()), rng)
}

func (d *Density) stackedRows() (rows int) {
	for _, s := range d.systems {
		rows += s.rows
	}
	return rows
}

// Freedom returns the number of amplitudes that the data determine at a point: the trace of the hat matrix.
func (d *Density) Freedom(x []float64) (count float64) {
	if d.Log(make([]float64, len(x)), x) == impossible {
		return 0
	}
	for _, s := range d.systems {
		for j, prior := range s.priors {
			count += 1 - s.variance*s.inverse[j*s.stride+j]/(prior.width*prior.width)
		}
		for _, b := range s.bridges {
			count += b.freedom()
		}
	}
	return count
}

// row draws the amplitudes at a point, by fitting them to shifted data and shifted priors. It sets
// slopes to the derivatives of the logarithm of the row's likelihood by the data.
func (d *Density) row(x, shift, slopes []float64, rng *rand.Rand) *Row {
	if d.likelihood(x) == impossible {
		return nil
	}
	row := &Row{Energies: slices.Clone(d.energies), Amplitudes: make([]float64, len(d.Amplitudes))}
	for _, s := range d.systems {
		n, change, residual := len(s.amplitudes), s.scratch, s.residual()
		own := slopes[:s.rows]
		copy(own, shift)
		for _, b := range s.bridges {
			b.redraw(own, rng)
		}
		simd.Cross(change, n, own, s.rows, 1, s.columns, s.rows, n, s.rows)
		for j := 0; j < n && rng != nil; j++ {
			change[j] += s.variance * repro.Normal(rng) / s.priors[j].width
		}
		simd.Solve(s.factor, s.stride, change)
		simd.SolveTransposed(s.factor, s.stride, change)
		for j, number := range s.numbers {
			row.Amplitudes[number] = s.priors[j].mean + s.shifts[j] + change[j]
			change[j] = -change[j]
		}
		simd.Axpy(residual, 1, own)
		simd.Combine(residual, s.columns, s.rows, change)
		row.Chi2 += simd.Dot(residual, residual)
		copy(own, shift)
		for _, b := range s.bridges {
			b.complete(row)
			b.weigh(own)
			copy(residual[b.offset:], b.pulls())
		}
		for i, left := range residual {
			own[i] = (own[i] - left) / s.variance
		}
		shift, slopes = shift[s.rows:], slopes[s.rows:]
	}
	return row
}
