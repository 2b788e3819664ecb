package whiten

import (
	"cmp"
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

// link is a kind of neighbour. Links of one kind, at all times, pool their evidence.
type link struct{ series, other, lag int }

// regression explains one point by its neighbours, made orthogonal in order of nearness.
type regression struct {
	neighbours []int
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
	affinity := affinities(noise.Points, correlation)
	regressions := make([]regression, n)
	for i := range regressions {
		regressions[i] = regress(correlation, i, nearest(noise.Points, i, affinity, limit))
	}
	trust := trustInLinks(noise.Points, regressions, nu)

	w := Whitening{Rows: make([][]float64, n), Method: Shrunk}
	var kept float64
	for i, r := range regressions {
		weights := slices.Clone(r.loadings())
		residual, regressors := 1.0, 0.0
		for k, j := range r.neighbours {
			share := trust[linkOf(noise.Points, i, j)]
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
			return link{points[i].Series, points[j].Series, n.Kind}
		}
	}
	return link{points[i].Series, points[j].Series, points[j].T - points[i].T}
}

// affinities gives the mean squared correlation at equal times for each pair of series.
func affinities(points []Point, correlation *mat.SymDense) map[[2]int]float64 {
	sums, counts := map[[2]int]float64{}, map[[2]int]float64{}
	for i, p := range points {
		for j := i - 1; j >= 0 && points[j].T == p.T; j-- {
			for _, pair := range [][2]int{{p.Series, points[j].Series}, {points[j].Series, p.Series}} {
				sums[pair] += float64(correlation.At(i, j) * correlation.At(i, j))
				counts[pair]++
			}
		}
	}
	for pair := range sums {
		sums[pair] /= counts[pair]
	}
	return sums
}

// These order a point's neighbours, which matters most where the bins cannot afford them all. Both
// are set by judgement.
const (
	// lagRemoteness is one more slice of lag, in places among the other series.
	lagRemoteness = 1.5
	// tieBreak puts a series' equal slice just before its next.
	tieBreak = 0.1
)

// nearest ranks the points before point i. Its own series' next slice comes first. Then comes each
// other series, the most alike first, with its equal and next slice together, since only the pair
// tells what is new at this time. Longer lags are dealt in between.
func nearest(points []Point, i int, affinity map[[2]int]float64, limit int) []int {
	own := points[i]
	if own.Neighbours != nil {
		var order []int
		for _, n := range own.Neighbours[:min(len(own.Neighbours), limit)] {
			order = append(order, n.Point)
		}
		return order
	}
	rank := map[int]float64{}
	var others []int
	for _, p := range points[:i] {
		if _, seen := rank[p.Series]; !seen && p.Series != own.Series {
			rank[p.Series] = 0
			others = append(others, p.Series)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int {
		return cmp.Compare(affinity[[2]int{own.Series, b}], affinity[[2]int{own.Series, a}])
	})
	for k, series := range others {
		rank[series] = float64(k + 1)
	}
	remoteness, order := make([]float64, i), make([]int, i)
	for j, p := range points[:i] {
		lag := float64(p.T - own.T)
		order[j] = j
		switch {
		case p.Series == own.Series:
			remoteness[j] = lagRemoteness * (lag - 1)
		case lag <= 1:
			remoteness[j] = rank[p.Series] + float64(tieBreak*lag)
		default:
			remoteness[j] = (rank[p.Series] + 1) * lag * lagRemoteness
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(remoteness[a], remoteness[b]), b-a) })
	return order[:min(i, limit)]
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
			for b, j := range members[:a+1] {
				factor[a*stride+b] = data[i*n+j]
			}
		}
		redundant := simd.Cholesky(factor, stride, len(members), len(neighbours), smallestPivot)
		if redundant < 0 {
			return regression{neighbours, factor, stride}
		}
		neighbours = slices.Delete(neighbours, redundant, redundant+1)
	}
}

// trustInLinks gives each kind of link its James-Stein factor: the share of its mean F statistic
// that exceeds what chance gives by more than one standard deviation.
func trustInLinks(points []Point, regressions []regression, nu float64) map[link]float64 {
	trust, counts := map[link]float64{}, map[link]float64{}
	for i, r := range regressions {
		residual := 1.0
		for k, loading := range r.loadings() {
			residual = max(residual-float64(loading*loading), smallestPivot)
			kind := linkOf(points, i, r.neighbours[k])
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
