package threepoint

import (
	"slices"

	"github.com/evofit/evofit/fit/internal/noise"
	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/series"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/fit/internal/whiten"
	"github.com/evofit/evofit/fit/spec"
)

// batch is some parts that are whitened together, after the two-point functions. The first rows of its
// group are therefore those functions' own, and the rest are the parts' given them. Batches are
// taken to be independent but for that.
type batch struct {
	*noise.Group
	// all holds the hadrons' series, which have the first twoPoint rows, and then the parts'.
	all      []*series.Series
	parts    []*Part
	rows     []noise.Row
	twoPoint int
	// colour undoes the whitening of the parts among themselves.
	colour [][]float64
}

// newBatches fills each up to the size of a group.
func newBatches(hadrons []Hadron, parts []*Part, settings spec.Settings, window int) (batches []*batch) {
	for len(parts) > 0 {
		b := new(batch)
		for _, h := range hadrons {
			b.all = append(b.all, h.Series)
		}
		b.rows = noise.ByDepth(b.all, b.members())
		b.twoPoint = len(b.rows)
		for len(parts) > 0 && (b.parts == nil || len(b.rows)+len(parts[0].Sites) <= noise.MaxPoints) {
			b.add(parts[0])
			parts = parts[1:]
		}
		b.Group = noise.NewGroup(b.all, b.members(), b.rows, settings, window)
		b.findColour()
		batches = append(batches, b)
	}
	return batches
}

func (b *batch) members() (numbers []int) {
	for k := range b.all {
		numbers = append(numbers, k)
	}
	return numbers
}

func (b *batch) hadrons() int { return len(b.all) - len(b.parts) }

func (b *batch) add(p *Part) {
	b.all, b.parts = append(b.all, p.Series), append(b.parts, p)
	rowAt := map[place]int{}
	for row, r := range b.rows {
		site := b.all[r.Member].Sites[r.Slice]
		rowAt[place{r.Member, site.T, site.Sink}] = row
	}
	member := len(b.all) - 1
	for slice, site := range p.Sites {
		// No two points have one T, so that none are compared as equal times.
		point := whiten.Point{Series: member, T: -1 - len(b.rows), Neighbours: []whiten.Neighbour{}}
		for kind, at := range b.neighbours(member, site) {
			if row, ok := rowAt[at]; ok && !slices.ContainsFunc(point.Neighbours, func(n whiten.Neighbour) bool { return n.Point == row }) {
				point.Neighbours = append(point.Neighbours, whiten.Neighbour{Point: row, Kind: kind})
			}
		}
		rowAt[place{member, site.T, site.Sink}] = len(b.rows)
		b.rows = append(b.rows, noise.Row{Member: member, Slice: slice, Point: point})
	}
}

// place names a point of a batch. That of a two-point function has no sink.
type place struct{ member, t, sink int }

// neighbours lists where the noise of a point is best seen, in case the bins are too few to look
// everywhere. It is like the two-point functions' over the same stretches of time, and like that of the
// line before. Each comes with its next slice, since only the pair tells what is new at this one.
func (b *batch) neighbours(member int, site series.Site) []place {
	t, sink, rest, source, end := site.T, site.Sink, site.Sink-site.T, 0, b.hadrons()-1
	before := func(sink int) (earlier int) {
		for _, other := range b.all[member].Sites {
			if other.Sink < sink {
				earlier = other.Sink
			}
		}
		return earlier
	}
	last := before(sink)
	places := []place{
		{member, t + 1, sink}, {source, sink, 0}, {end, sink, 0},
		{member, t, last}, {member, t + 1, last}, {source, last, 0}, {end, last, 0},
		{source, t, 0}, {source, t + 1, 0}, {end, rest, 0}, {end, rest - 1, 0},
		{member, last - rest, last}, {member, last - rest + 1, last}, {member, t + 2, sink},
	}
	for other := member - 1; other > end; other-- {
		places = append(places, place{other, t, sink}, place{other, t + 1, sink})
	}
	return append(places,
		place{member, t - 1, last}, place{member, t, before(last)}, place{member, t + 1, before(last)},
		place{source, t - 1, 0}, place{source, t + 2, 0}, place{end, rest + 1, 0}, place{end, rest - 2, 0},
		place{source, sink + 1, 0}, place{source, sink - 1, 0}, place{end, sink + 1, 0}, place{end, sink - 1, 0})
}

func (b *batch) findColour() {
	for i, row := range b.Whitening.Rows[b.twoPoint:] {
		own, weights := make([]float64, i+1), row[b.twoPoint:]
		own[i] = 1 / weights[i]
		for j, earlier := range b.colour {
			simd.Axpy(own[:j+1], -weights[j]/weights[i], earlier)
		}
		b.colour = append(b.colour, own)
	}
}

// coloured turns the parts' rows of a whitened vector into pulls, less what the two-point functions explain.
func (b *batch) coloured(whitened []float64) []float64 {
	pulls := make([]float64, simd.Pad(len(b.colour)))
	for i, row := range b.colour {
		pulls[i] = simd.Dot(row, whitened[b.twoPoint:])
	}
	return pulls
}

// twoPointGroup holds the rows that come first.
func (b *batch) twoPointGroup(variance float64) posterior.Group {
	return posterior.Group{Data: b.Unskewed(), Rows: b.twoPoint, Members: b.members()[:b.hadrons()], Weights: b.Weights, Variance: variance}
}

// bridgedGroup holds the others. Its bridge still lacks the transitions.
func (b *batch) bridgedGroup(variance float64) posterior.Group {
	n, stride := len(b.colour), simd.Pad(len(b.colour))
	g := posterior.Group{
		Data: b.coloured(b.Unskewed()), Rows: n, Members: b.members()[:b.hadrons()], Variance: variance,
		Bridge: &posterior.Bridge{Noise: make([]float64, n*stride)},
	}
	for i, row := range b.colour {
		for j, earlier := range b.colour[:i+1] {
			g.Bridge.Noise[i*stride+j] = simd.Dot(earlier, row)
		}
	}
	for member := range b.hadrons() {
		columns := make([][]float64, len(b.all[member].Sites))
		for slice := range columns {
			unit := make([]float64, len(columns))
			unit[slice] = 1
			columns[slice] = b.coloured(b.whitened(member, unit))
		}
		g.Weights = append(g.Weights, simd.Pack(n, len(columns), func(row, slice int) float64 { return columns[slice][row] }))
	}
	return g
}

// whitened takes a curve on the sites of one member.
func (b *batch) whitened(member int, curve []float64) []float64 {
	column := make([]float64, len(b.Data))
	b.Weights[member].Mul(column, len(column), len(column), curve, len(curve), 1)
	return column
}
