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

// graph holds the neighbourhood of each point, and counts the kinds of link among them.
type graph struct {
	of    []neighbourhood
	kinds int
}

// neighbourhood lists the points that may explain one, nearest first, and the kind of link to each.
type neighbourhood struct{ neighbours, links []int }

func (n neighbourhood) first(count int) neighbourhood {
	count = min(count, len(n.links))
	return neighbourhood{n.neighbours[:count], n.links[:count]}
}

func (n neighbourhood) without(k int) neighbourhood {
	return neighbourhood{slices.Concat(n.neighbours[:k], n.neighbours[k+1:]), slices.Concat(n.links[:k], n.links[k+1:])}
}

// link is a kind of neighbour. Links of one kind, at all times, pool their evidence. It fits
// one word, which makes it a quick key.
type link struct {
	series, other int16
	lag           int32
}

func linkOf(points []Point, i, j int) link {
	for _, n := range points[i].Neighbours {
		if n.Point == j {
			return link{int16(points[i].Series), int16(points[j].Series), int32(n.Kind)}
		}
	}
	return link{int16(points[i].Series), int16(points[j].Series), int32(points[j].T - points[i].T)}
}

func newGraph(points []Point, correlation *mat.SymDense, limit int) *graph {
	ranking, numbers, all := newRanking(points, correlation), map[link]int{}, make([]neighbourhood, len(points))
	for i := range all {
		neighbours := ranking.nearest(i, limit)
		all[i] = neighbourhood{neighbours, make([]int, len(neighbours))}
		for k, j := range neighbours {
			kind := linkOf(points, i, j)
			number, known := numbers[kind]
			if !known {
				number = len(numbers)
				numbers[kind] = number
			}
			all[i].links[k] = number
		}
	}
	return &graph{all, len(numbers)}
}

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
	var distances [maxNeighbours + 1]float64
	for j := i - 1; j >= 0; j-- {
		p := &r.points[j]
		distance, at := remoteness(rank[p.Series], float64(p.T-own.T)), len(order)
		order = order[:at+1]
		for ; at > 0 && distances[at-1] > distance; at-- {
			order[at], distances[at] = order[at-1], distances[at-1]
		}
		order[at], distances[at] = j, distance
		order = order[:min(len(order), limit)]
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
