package dense

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/evofit/evofit/fit/internal/posterior"
	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/stream"
)

// These trade time against the noise that a finite chain adds, and are set by judgement.
const (
	// A channel's rows come from mostChains chains, of at least shortestChain rows.
	mostChains, shortestChain = 8, 25
	// Up to ampleRows rows aim at wantedDraws independent ones, and more rows at more. Their median then
	// has a noise of 0.075 errors, and their standard deviation one of 4%.
	wantedDraws, ampleRows = 280, 2000
	// They come from about wantedPoints points. More would add little, and each costs two factorisations.
	wantedPoints = 500
	// The steps between points are bounded, since the warm-up measures the memory only roughly.
	shortestStride, longestStride = 2, 100
)

// The disagreement of chains on a level is the variance of their halves' means, over that of all
// draws. Above restless they are run again, longer times as long, and above unreliable the level is
// not resolved. These are 50 and 30 independent draws, or Gelman and Rubin's R = 1.2 and 1.4. Lower
// values cost time and resolved states, and higher ones leave errors noisier. They are set by judgement.
const restless, unreliable, longer = 0.3, 0.5, 4

// chains make a channel's rows from the posteriors of some models.
type chains struct {
	models []*posterior.Model
	rows   int
}

func random(seed uint64, purpose string, first, second int) *rand.Rand {
	return rand.New(rand.NewPCG(stream.Key(seed, purpose, first, second)))
}

// Accepts reports whether tunings that came from elsewhere can be the models'.
func (s chains) Accepts(tunings []*posterior.Tuning) bool {
	for k, m := range s.models {
		if len(tunings) != len(s.models) || tunings[k] == nil || !tunings[k].Fits(m) {
			return false
		}
	}
	return true
}

// ChainRows is the number of consecutive rows, of so many, that one chain gives.
func ChainRows(rows int) int {
	chains := min(max(rows/shortestChain, 1), mostChains)
	return (rows + chains - 1) / chains
}

// A row begins with the two halves of the seed, which Table needs, and holds each model's draw.
const seedCells = 2

// Rows returns count rows from number first on. A chain is run from its start whichever of its rows
// are asked for, so they do not depend on how the work is split.
func (s chains) Rows(tunings []*posterior.Tuning, seed uint64, first, count int) [][]float64 {
	rows, length := make([][]float64, count), ChainRows(s.rows)
	for k := range rows {
		rows[k] = append(make([]float64, 0, s.width()), float64(seed>>32), float64(uint32(seed)))
	}
	for k, m := range s.models {
		density := m.NewDensity()
		for chain := first / length; chain*length < first+count; chain++ {
			begin := chain * length
			points := s.run(density, tunings[k], chain, min(length, first+count-begin), 1, random(seed, "chain", k, chain))
			for j, x := range points[max(first-begin, 0):] {
				at := max(begin-first, 0) + j
				rows[at] = append(rows[at], x...)
			}
		}
	}
	return rows
}

// width is the length of a row.
func (s chains) width() int {
	width := seedCells
	for _, m := range s.models {
		width += m.DrawLength()
	}
	return width
}

// run returns the points of a chain's first rows, with some times the usual steps between them.
func (s chains) run(density *posterior.Density, t *posterior.Tuning, chain, rows, times int, rng *rand.Rand) (points [][]float64) {
	share := s.share()
	for _, x := range density.Run(t, t.Starts[chain%len(t.Starts)], (rows+share-1)/share, times*s.stride(t), rng) {
		for range share {
			points = append(points, x)
		}
	}
	return points[:rows]
}

// share is the number of rows that have one point.
func (s chains) share() int { return max((min(s.rows, ampleRows)+wantedPoints/2)/wantedPoints, 1) }

// stride is the number of steps between points. It is longer where the walkers forgot slowly.
func (s chains) stride(t *posterior.Tuning) int {
	steps := math.Round(t.Memory * wantedDraws * float64(s.share()) / float64(min(s.rows, ampleRows)))
	return int(min(max(steps, shortestStride), longestStride))
}

func (s chains) isRow(row []float64) bool { return len(row) == s.width() && simd.AllFinite(row) }

// drawn is what the chains found of one model.
type drawn struct {
	density *posterior.Density
	points  [][]float64
	// disagreement is 0 for the levels that are not watched.
	disagreement []float64
}

// read takes all rows, in order, and runs the chains again that disagree. It returns nothing if no
// row is whole.
func (s chains) read(tunings []*posterior.Tuning, rows [][]float64) (seed uint64, all []drawn) {
	first, last := seedCells, slices.IndexFunc(rows, s.isRow)
	if len(rows) != s.rows || last < 0 {
		return 0, nil
	}
	seed = uint64(rows[last][0])<<32 | uint64(rows[last][1])
	for k, m := range s.models {
		d := drawn{density: m.NewDensity(), points: make([][]float64, len(rows))}
		for j, row := range rows {
			if s.isRow(row) { // A stand-in keeps the others dealt to their own resamples.
				last = j
			}
			d.points[j] = rows[last][first:][:m.DrawLength()]
		}
		if d.compare(); slices.Max(d.disagreement) > restless {
			s.runAgain(d, tunings[k], random(seed, "longer chains", k, 0))
			d.compare()
		}
		all, first = append(all, d), first+m.DrawLength()
	}
	return seed, all
}

func (d *drawn) compare() {
	d.disagreement = make([]float64, d.density.Levels())
	if len(d.points) < 2*shortestChain {
		return // So few rows have a warning of their own.
	}
	shares := d.density.Disagreement(slices.Collect(slices.Chunk(d.points, (ChainRows(len(d.points))+1)/2)))
	for k, tower := range d.density.Towers {
		copy(d.disagreement[d.density.First(k):], shares[d.density.First(k):][:posterior.Watched(tower.Found)])
	}
}

// runAgain starts the chains afresh, since one that goes on mostly stays in the corner where it stuck. A run
// that is only twice as long too often agrees by missing a mode.
func (s chains) runAgain(d drawn, t *posterior.Tuning, rng *rand.Rand) {
	for chain, rows := range slices.Collect(slices.Chunk(d.points, ChainRows(s.rows))) {
		copy(rows, s.run(d.density, t, chain, len(rows), longer, rng))
	}
}

// dropDamaged takes out the spectra of the rows that had stand-ins.
func (s chains) dropDamaged(spectra []*posterior.Row, rows [][]float64) {
	for k, row := range rows {
		if !s.isRow(row) {
			spectra[k] = nil
		}
	}
}
