// Package region answers questions about all the spectra that fit the data, where every method
// picks one of them. Positivity is what makes the answers finite (compare Lawrence, arXiv:2408.11766).
package region

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evofit/evofit/fit/internal/nnls"
	"github.com/evofit/evofit/fit/spectral/internal/design"
	"github.com/evofit/evofit/fit/spectral/internal/grid"
)

const (
	// boundExcess is the rise in χ² that gives a single number its 95% bounds. 3.84 would, if the
	// errors were known exactly.
	boundExcess = 4.5
	// limitSlack is the error, relative to the limit on the weight, with which that limit is held.
	limitSlack = 1e-4
	// accuracy is that of the search for a bound, relative to the size of its quantity. The bound
	// is moved outwards by as much.
	accuracy = 1e-6
)

// Region is the set of the spectra on a grid whose misfit, |Rows·weights - Target|², lies close
// to the least. It is not safe for concurrent use.
type Region struct {
	omega grid.Grid
	// columns holds one for each frequency, then their negatives if signed, then the limit's slack.
	columns [][]float64
	target  []float64
	signed  bool
	// spikes are the weights of least misfit, which is floor.
	spikes []float64
	// optimism multiplies every excess.
	optimism     float64
	floor        float64
	lower, upper *nnls.Maximiser
}

// Problem states a region.
type Problem struct {
	Omega  grid.Grid
	Rows   [][]float64
	Target []float64
	Signed bool
	// Limit, if positive, is the most that the sum of |weight| may be.
	Limit float64
	// Optimism is the factor by which the misfit overstates a rise in χ².
	Optimism float64
}

// New finds the least misfit.
func New(p Problem) *Region {
	r := &Region{
		omega: p.Omega, target: p.Target, signed: p.Signed, optimism: max(1, p.Optimism),
		columns: design.Freedom{Signed: p.Signed}.Parts(design.Transpose(p.Rows)),
	}
	if p.Limit > 0 {
		r.columns = append(r.columns, make([]float64, len(p.Target)))
		for j, column := range r.columns {
			r.columns[j] = append(column, 1/(limitSlack*p.Limit))
		}
		r.target = append(slices.Clip(p.Target), 1/limitSlack)
	}
	r.spikes, r.floor = nnls.Solve(r.columns, r.target)
	return r
}

// Floor is the least misfit.
func (r *Region) Floor() float64 { return r.floor }

// Restart forgets where the last search for a bound ended, on which the next one's last digits depend.
func (r *Region) Restart() { r.lower, r.upper = nil, nil }

// Bounds returns the 95% bounds of ∫ f S dω, which are infinite if the data set none. size is
// about how large that is.
func (r *Region) Bounds(f func(omega float64) float64, size float64) (low, high float64) {
	if r.lower == nil {
		r.lower = nnls.NewMaximiser(r.columns, r.target, boundExcess*r.optimism)
		r.upper = nnls.NewMaximiser(r.columns, r.target, boundExcess*r.optimism)
	}
	values, count := make([]float64, len(r.columns)), len(r.omega)
	copy(values, r.omega.Map(f))
	if r.signed {
		floats.ScaleTo(values[count:2*count], -1, values[:count])
	}
	tolerance := float64(accuracy * math.Abs(size))
	high = r.upper.Max(values, tolerance) + tolerance
	floats.Scale(-1, values)
	low = -r.lower.Max(values, tolerance) - tolerance
	if slices.Max(values) <= 0 {
		low = max(low, 0)
	}
	return low, high
}
