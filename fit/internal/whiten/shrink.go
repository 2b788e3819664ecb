package whiten

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
)

// Row i of W is the residual of a regression of point i on the points before it. Shrinking W
// means taking those points nearest first, and keeping of each one's partial correlation only the
// share that stands out from chance. Shrinking the covariance towards its diagonal instead would
// spoil the correlations of 0.99 between neighbours, which few bins already measure well.

// maxNeighbours bounds the cost of a row. It is set by judgement, and covers two time slices of
// 16 correlators beyond the point's own.
const maxNeighbours = 47

// fewestBins can measure a correlation and still leave an error that has a mean.
const fewestBins = 6

// regression explains one point by its neighbours, made orthogonal in order of nearness.
type regression struct {
	neighbourhood
	// factor is the Cholesky factor of the neighbours' correlations followed by the point's own.
	factor []float64
	stride int
}

// loadings returns the point's component along each orthogonalised neighbour.
func (r regression) loadings() []float64 {
	return r.factor[len(r.neighbours)*r.stride:][:len(r.neighbours)]
}

// factorMemory lends shrink the room for its factors, which is some megabytes.
var factorMemory = sync.Pool{New: func() any { return new([]float64) }}

// mostNeighbours leaves half of the degrees of freedom to measure the residual.
func mostNeighbours(bins int) int {
	if bins < fewestBins {
		return 0
	}
	return min(maxNeighbours, (bins-2)/2)
}

// shrink takes each point's neighbours from the graph, as far as the bins allow.
func shrink(bins int, correlation *mat.SymDense, near *graph) Whitening {
	n, nu, limit := correlation.SymmetricDim(), float64(bins-1), mostNeighbours(bins)
	memory, size := factorMemory.Get().(*[]float64), (limit+1)*simd.Pad(limit+1)
	defer factorMemory.Put(memory)
	*memory = slices.Grow((*memory)[:0], n*size)[:n*size]
	regressions := make([]regression, n)
	for i := range regressions {
		regressions[i] = regress((*memory)[i*size:][:size], correlation, i, near.of[i].first(limit))
	}
	trust := trustInLinks(regressions, near.kinds, nu)

	w := Whitening{Rows: triangle(n), Method: Shrunk, near: near}
	var kept float64
	for i, r := range regressions {
		weights, trusted := r.loadings(), 0
		residual, regressors := 1.0, 0.0
		for k, kind := range r.links {
			share := trust[kind]
			residual -= float64(share * (2 - share) * weights[k] * weights[k])
			regressors += share
			if weights[k] *= share; share > 0 {
				trusted = k + 1
			}
		}
		simd.SolveTransposed(r.factor, r.stride, weights[:trusted])
		ratio, freedom := optimism(nu, regressors)
		scale := 1 / math.Sqrt(max(residual, smallestPivot)*ratio)
		w.Rows[i][i] = scale
		for k, j := range r.neighbours[:trusted] {
			w.Rows[i][j] = -scale * weights[k]
		}
		kept += regressors
		w.Optimism += ratio / float64(n)
		w.Freedom += freedom / float64(n)
	}
	w.Chi2Scale = 1 / w.Optimism
	w.Shrinkage = 1 - kept/max(float64(n*(n-1)/2), 1)
	w.Breadth = (w.Freedom - 1) / max(w.Freedom-4, 1)
	if limit == 0 {
		w.Method = Uncorrelated
	}
	return w
}

// regress factorises the correlations of a point and its neighbours, leaving out each neighbour
// that nearer ones determine.
func regress(factor []float64, correlation *mat.SymDense, point int, near neighbourhood) regression {
	stride := simd.Pad(len(near.neighbours) + 1)
	data, n := correlation.RawSymmetric().Data, correlation.SymmetricDim()
	for {
		count := len(near.neighbours)
		for a, i := range near.neighbours {
			gather(factor[a*stride:], data[i*n:], near.neighbours[:a+1])
		}
		gather(factor[count*stride:], data[point*n:], near.neighbours)
		factor[count*stride+count] = data[point*n+point]
		redundant := simd.Cholesky(factor, stride, count+1, count, smallestPivot)
		if redundant < 0 {
			return regression{near, factor, stride}
		}
		near = near.without(redundant)
	}
}

func gather(dst, from []float64, places []int) {
	dst = dst[:len(places)]
	for k, place := range places {
		dst[k] = from[place]
	}
}

// trustInLinks gives each kind of link its James-Stein factor: the share of its mean F statistic
// that exceeds what chance gives by more than one standard deviation.
func trustInLinks(regressions []regression, kinds int, nu float64) []float64 {
	trust, counts := make([]float64, kinds), make([]float64, kinds)
	for _, r := range regressions {
		residual := 1.0
		for k, loading := range r.loadings() {
			residual = max(residual-float64(loading*loading), smallestPivot)
			kind := r.links[k]
			trust[kind] += float64(loading * loading / residual * max(nu-float64(k+1)-2, 1))
			counts[kind]++
		}
	}
	for kind, sum := range trust {
		chance := 1 + math.Sqrt(2/counts[kind])
		trust[kind] = max(0, 1-chance*counts[kind]/sum)
	}
	return trust
}
