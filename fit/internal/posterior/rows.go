package posterior

import (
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

// Rows takes as many draws as there are resamples. Shifts holds, for each group, the change of its
// data on one resample after the other, each padded, and is used up. Points may repeat, and then share their cost. A row is nil if
// its point cannot be evaluated.
func (d *Density) Rows(points [][]float64, shifts [][]float64, rng *rand.Rand) (rows []*Row, r *Response) {
	distinct := slices.CompactFunc(ascending(len(points)), func(a, b int) bool { return slices.Equal(points[a], points[b]) })
	distinct = append(distinct, len(points))
	r = d.newResponse(shifts, len(points))
	energies := d.respond(r, points, distinct)
	importance := make([]float64, len(energies))
	for level, root := range d.roots {
		explained, whole := variance(r.Energies[level]), variance(energies[level])
		r.StatErrors = append(r.StatErrors, math.Sqrt(min(explained, whole)))
		if whole > 0 {
			importance[level] = min(explained/whole, 1) / (groundRank + float64(root*root))
		}
	}
	pointAt, resampleAt, resampleOf := ascending(len(points)), ascending(len(points)), make([]int, len(points))
	deal(pointAt, resampleAt, energies, r.Energies, importance)
	for place, point := range pointAt {
		resampleOf[point] = resampleAt[place]
	}
	rows = make([]*Row, len(points))
	fitter := d.newFitter()
	for n, first := range distinct[:len(distinct)-1] {
		if d.likelihood(points[first]) == impossible {
			continue
		}
		for _, k := range resampleOf[first:distinct[n+1]] {
			rows[k] = fitter.row(r.shifts[k*r.width:], r.curves[k*r.width:], rng)
			rows[k].Chi2 += r.lengths[k]
		}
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
	return func(a, b int) int {
		switch {
		case values[a] < values[b]:
			return -1
		case values[a] > values[b]:
			return 1
		}
		return a - b
	}
}

// Fit returns the best amplitudes at a point, or nil if it cannot be evaluated. With a source of
// random numbers it first redraws the centres of their priors.
func (d *Density) Fit(x []float64, rng *rand.Rand) *Row {
	if d.likelihood(x) == impossible {
		return nil
	}
	return d.newFitter().row(make([]float64, d.stackedRows()), make([]float64, d.stackedRows()), rng)
}

// Freedom returns the number of amplitudes that the data determine at a point: the trace of the hat matrix.
func (d *Density) Freedom(x []float64) (count float64) {
	if d.Log(make([]float64, len(x)), x) == impossible {
		return 0
	}
	for _, s := range d.systems {
		if s.bridge != nil {
			count += s.bridge.freedom()
		}
	}
	return count + float64(len(d.variances)) - simd.Dot(d.variances, d.precisions)
}

// fitter makes rows at the point that its density evaluated last.
type fitter struct {
	*Density
	pulls []float64
	// shifts holds a resample's in each system, and left what the fit leaves of the weighted data.
	shifts, left [][]float64
}

func (d *Density) newFitter() *fitter {
	f := &fitter{Density: d, pulls: make([]float64, len(d.best))}
	for _, s := range d.systems {
		f.shifts, f.left = append(f.shifts, make([]float64, s.rows)), append(f.left, make([]float64, s.rows))
	}
	return f
}

// row draws the amplitudes, by fitting them to shifted data and shifted priors. It is given one
// resample's place in a Response, and sets its curve. The row's χ² lacks the length of the shift.
func (f *fitter) row(shift, curve []float64, rng *rand.Rand) *Row {
	values := make([]float64, len(f.energies)+len(f.best))
	row := &Row{Energies: values[:copy(values, f.energies):len(f.energies)], Amplitudes: values[len(f.energies):]}
	for j := 0; j < len(f.pulls) && rng != nil; j++ {
		f.pulls[j] = repro.Normal(rng) / f.priors[j].width
	}
	rest := shift
	for k, s := range f.systems {
		if rest = rest[copy(f.shifts[k], rest):]; s.bridge != nil {
			s.bridge.redraw(f.shifts[k], rng)
		}
	}
	f.solve(row.Amplitudes, f.shifts, f.pulls)
	simd.Axpy(row.Amplitudes, 1, f.best)
	for k, s := range f.systems {
		// The fit leaves own of the unshifted data.
		own, left := curve[:s.rows], f.left[k]
		copy(own, s.residual)
		copy(left, s.pull)
		if s.subtract(own, left); s.blocks == nil {
			copy(own, left)
		}
		if s.bridge == nil {
			row.Chi2 += simd.Dot(own, left) + 2*simd.Dot(own, shift)
		} else {
			simd.Axpy(left, 1, f.shifts[k])
			row.Chi2 += simd.Dot(left, left)
			pulls := s.bridge.pulls(left)
			s.bridge.complete(row, pulls)
			copy(left, shift)
			s.bridge.weigh(left)
			copy(own, pulls)
			simd.Axpy(own, -1, left)
		}
		for i := range own {
			own[i] *= -1 / s.Variance
		}
		shift, curve = shift[s.rows:], curve[s.rows:]
	}
	return row
}
