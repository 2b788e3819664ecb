package whiten

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// These order a point's neighbours, which matters most where the bins cannot afford them all. Both
// are set by judgement.
const (
	// lagRemoteness is one more slice of lag, in places among the other series.
	lagRemoteness = 1.5
	// tieBreak puts a series' equal slice just before its next.
	tieBreak = 0.1
)

// ranking finds the neighbours of each point in turn.
type ranking struct {
	points []Point
	// affinity is the mean squared correlation at equal times, for each pair of series.
	affinity [][]float64
	// seen lists the series of the points so far.
	seen []int
}

func newRanking(points []Point, correlation *mat.SymDense) *ranking {
	r := &ranking{points: points}
	series := slices.MaxFunc(points, func(a, b Point) int { return a.Series - b.Series }).Series + 1
	var counts [][]float64
	for range series {
		r.affinity, counts = append(r.affinity, make([]float64, series)), append(counts, make([]float64, series))
	}
	for i, p := range points {
		for j := i - 1; j >= 0 && points[j].T == p.T; j-- {
			for _, pair := range [][2]int{{p.Series, points[j].Series}, {points[j].Series, p.Series}} {
				r.affinity[pair[0]][pair[1]] += float64(correlation.At(i, j) * correlation.At(i, j))
				counts[pair[0]][pair[1]]++
			}
		}
	}
	for a, row := range counts {
		for b, count := range row {
			r.affinity[a][b] /= max(count, 1)
		}
	}
	return r
}

// nearest ranks the points before point i. Its own series' next slice comes first. Then comes each
// other series, the most alike first, with its equal and next slice together, since only the pair
// tells what is new at this time. Longer lags are dealt in between.
func (r *ranking) nearest(i, limit int) []int {
	own, order := r.points[i], make([]int, 0, limit+1)
	if own.Neighbours != nil {
		for _, n := range own.Neighbours[:min(len(own.Neighbours), limit)] {
			order = append(order, n.Point)
		}
		return order
	}
	if !slices.Contains(r.seen, own.Series) {
		r.seen = append(r.seen, own.Series)
	}
	others, affinity := slices.DeleteFunc(slices.Clone(r.seen), func(series int) bool { return series == own.Series }), r.affinity[own.Series]
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(affinity[b], affinity[a]) })
	rank := make([]float64, len(affinity))
	for k, series := range others {
		rank[series] = float64(k + 1)
	}
	// Near points come first, so most later ones fall off the end of this sorted list at once.
	distances := make([]float64, 0, limit+1)
	for j := i - 1; j >= 0; j-- {
		p := &r.points[j]
		distance, at := remoteness(rank[p.Series], float64(p.T-own.T)), len(order)
		for at > 0 && distances[at-1] > distance {
			at--
		}
		if at < limit {
			order, distances = slices.Insert(order, at, j), slices.Insert(distances, at, distance)
			order, distances = order[:min(len(order), limit)], distances[:min(len(order), limit)]
		}
	}
	return order
}

// remoteness takes the rank 0 for a point's own series.
func remoteness(rank, lag float64) float64 {
	switch {
	case rank == 0:
		return lagRemoteness * (lag - 1)
	case lag <= 1:
		return rank + float64(tieBreak*lag)
	}
	return (rank + 1) * lag * lagRemoteness
}
