package whiten

import (
	"math"
	"slices"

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

// link is a kind of neighbour. Links of one kind, at all times, pool their evidence. It fits
// one word, which makes it a quick key.
type link struct {
	series, other int16
	lag           int32
}

// regression explains one point by its neighbours, made orthogonal in order of nearness.
type regression struct {
	// links numbers the kind of each of the neighbours.
	neighbours, links []int
	// factor is the Cholesky factor of the neighbours' correlations followed by the point's own.
	factor []float64
	stride int
}

// loadings returns the point's component along each orthogonalised neighbour.
func (r regression) loadings() []float64 {
	return r.factor[len(r.neighbours)*r.stride:][:len(r.neighbours)]
}

func shrink(noise Noise, correlation *mat.SymDense) Whitening {
	n, nu := len(noise.Points), float64(noise.Bins-1)
	// Half of the degrees of freedom are left to measure the residual.
	limit := min(maxNeighbours, (noise.Bins-2)/2)
	if noise.Bins < fewestBins {
		limit = 0
	}
	ranking, regressions, links := newRanking(noise.Points, correlation), make([]regression, n), map[link]int{}
	for i := range regressions {
		r := regress(correlation, i, ranking.nearest(i, limit))
		r.links = make([]int, len(r.neighbours))
		for k, j := range r.neighbours {
			kind := linkOf(noise.Points, i, j)
			number, known := links[kind]
			if !known {
				number, links[kind] = len(links), len(links)
			}
			r.links[k] = number
		}
		regressions[i] = r
	}
	trust := trustInLinks(regressions, len(links), nu)

	w := Whitening{Rows: make([][]float64, n), Method: Shrunk}
	var kept float64
	for i, r := range regressions {
		weights := slices.Clone(r.loadings())
		residual, regressors := 1.0, 0.0
		for k, kind := range r.links {
			share := trust[kind]
			residual -= float64(share * (2 - share) * weights[k] * weights[k])
			regressors += share
			weights[k] *= share
		}
		simd.SolveTransposed(r.factor, r.stride, weights)
		ratio, freedom := optimism(nu, regressors)
		scale := 1 / math.Sqrt(max(residual, smallestPivot)*ratio)
		w.Rows[i] = make([]float64, i+1)
		w.Rows[i][i] = scale
		for k, j := range r.neighbours {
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

func linkOf(points []Point, i, j int) link {
	for _, n := range points[i].Neighbours {
		if n.Point == j {
			return link{int16(points[i].Series), int16(points[j].Series), int32(n.Kind)}
		}
	}
	return link{int16(points[i].Series), int16(points[j].Series), int32(points[j].T - points[i].T)}
}

// regress factorises the correlations of a point and its neighbours, leaving out each neighbour
// that nearer ones determine.
func regress(correlation *mat.SymDense, point int, neighbours []int) regression {
	stride := simd.Pad(len(neighbours) + 1)
	factor := make([]float64, (len(neighbours)+1)*stride)
	data, n := correlation.RawSymmetric().Data, correlation.SymmetricDim()
	for {
		members := append(slices.Clip(neighbours), point)
		for a, i := range members {
			row, from := factor[a*stride:][:a+1], data[i*n:][:n]
			for b, j := range members[:a+1] {
				row[b] = from[j]
			}
		}
		redundant := simd.Cholesky(factor, stride, len(members), len(neighbours), smallestPivot)
		if redundant < 0 {
			return regression{neighbours: neighbours, factor: factor, stride: stride}
		}
		neighbours = slices.Delete(neighbours, redundant, redundant+1)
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
