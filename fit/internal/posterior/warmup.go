package posterior

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/fit/internal/simd"
	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// Tuning is what chains need to know of a posterior's shape. It survives encoding/json exactly.
type Tuning struct {
	// Axes holds a padded column for each dimension. Along them the posterior has a width near 1.
	Axes []float64 `json:"axes"`
	Step float64   `json:"step"`
	// Starts are typical points.
	Starts [][]float64 `json:"starts"`
	// Memory is the number of steps for each independent draw of the energies that matter.
	Memory float64 `json:"memory"`
}

// Fits reports whether a tuning that came from elsewhere can belong to the model.
func (t *Tuning) Fits(m *Model) bool {
	n := m.Dimension()
	return len(t.Axes) == n*simd.Pad(n) && len(t.Starts) > 0 &&
		!slices.ContainsFunc(t.Starts, func(x []float64) bool { return len(x) != n })
}

// Guess is a fit of a few states: for each tower, their ascending energies with rough errors.
type Guess [][]Level

// FirstLevels returns the guess with only the first level of each tower.
func (g Guess) FirstLevels() (first Guess) {
	for _, levels := range g {
		first = append(first, levels[:1])
	}
	return first
}

// Level is an energy with its error.
type Level struct{ Energy, Error float64 }

// These trade the warm-up's cost against how well it tunes the chains, and were chosen with them.
const (
	// With several series, all walkers but closedWalker start with the levels above an Open one out of sight.
	walkers, closedWalker = 4, 1
	// acceptance is what the step is tuned to.
	acceptance = 0.88
	// inertia is the number of draws that the present axes count for.
	inertia = 5.0
	// A walker whose mean logarithm of the density lies lost below the best one's sits in a mode of
	// no weight. Before the trial window it may just not have arrived, and must lie farLost below.
	lost, farLost = 4.0, 30.0
	// firstWidth is that of an axis about which nothing is known, and firstStep is safe along it.
	firstWidth, firstStep = 0.3, 0.1
)

// windows holds each walker's steps between changes of the axes. The last only sets the step and
// measures the memory.
var windows = [...]int{15, 25, 40, 50, 130, 60}

// The window numbered trialWindow is the last if the states of the guess are forgotten within shortMemory
// steps. Better axes could then save fewer steps than it would take to find them.
const trialWindow, shortMemory = 3, 6

// WarmUp tunes chains that start from the guesses in turn, of which the first is the best. It fails
// if the density cannot be evaluated there.
func (d *Density) WarmUp(guesses []Guess, rng *rand.Rand) (*Tuning, bool) {
	t := &Tuning{Axes: d.firstAxes(guesses[0]), Step: firstStep}
	chains := make([]*chain, walkers)
	for k := range chains {
		x := d.pointOf(guesses[k%len(guesses)])
		if k != closedWalker && len(d.Towers[0].Curves) > 1 {
			d.open(x)
		}
		chains[k] = newChain(d, t, x, rng)
	}
	for k, steps := range windows {
		w := walk(chains, steps)
		best := slices.Max(w.logs)
		if best == impossible {
			return nil, false
		}
		settled := k == len(windows)-1
		if settled || k == trialWindow {
			var whole float64
			t.Memory, whole = d.memoryOf(w.points, guesses[0])
			settled = settled || whole < shortMemory
		}
		if !settled {
			t.reshape(w.positions, w.forces)
		}
		leader, least := slices.Clone(chains[slices.Index(w.logs, best)].point()), best-lost
		if k < trialWindow {
			least = best - farLost
		}
		for j, c := range chains {
			start := c.point()
			if w.logs[j] < least {
				start = leader
			}
			chains[j] = newChain(d, t, start, rng)
		}
		if settled {
			break
		}
	}
	for _, c := range chains {
		t.Starts = append(t.Starts, c.point())
	}
	return t, true
}

// pointOf puts a guess's energies first in each tower, and the other levels well above them.
func (d *Density) pointOf(guess Guess) []float64 {
	x := make([]float64, len(d.scalePriors))
	for k, prior := range d.scalePriors {
		x[k] = prior.mean
	}
	for k, tower := range d.Towers {
		const apart = 1e-4 // relative; equal energies have no logarithm of a gap
		own, typical := x[scales+d.First(k):], d.scalePriors[d.hadrons[tower.Hadron].first+logGap]
		below := min(max(guess[k][0].Energy, tower.Lightest*(1+apart)), tower.Heaviest*(1-apart))
		own[0] = repro.Log(below)
		for n := 1; n < tower.Levels; n++ {
			gap := repro.Exp(typical.mean + float64(tower.wider(n)) + typical.width)
			if n == 1 {
				gap += tower.Headroom
			}
			if n < len(guess[k]) {
				gap = max(guess[k][n].Energy-below, apart*below)
			}
			if own[n], below = repro.Log(gap), below+gap; d.anchored[d.First(k)+n] {
				own[n] = repro.Log(below)
			}
		}
	}
	return x
}

// open widens the gaps below the Open levels by twice their prior's scatter. Levels that start in sight
// may split a state between them, and a short walk does not leave that mode however little it weighs.
func (d *Density) open(x []float64) {
	for k, tower := range d.Towers {
		if tower.Open > 0 {
			x[scales+d.First(k)+tower.Open] += 2 * openScatter * gapScatter
		}
	}
}

func (d *Density) firstAxes(guess Guess) []float64 {
	x := d.pointOf(guess)
	widths, stride := slices.Repeat([]float64{firstWidth}, len(x)), simd.Pad(len(x))
	for k, levels := range guess {
		for n, level := range levels {
			at := scales + d.First(k) + n
			widths[at] = min(firstWidth, level.Error/repro.Exp(x[at]))
		}
	}
	axes := make([]float64, len(x)*stride)
	for k, width := range widths {
		axes[k*stride+k] = width
	}
	return axes
}

// window is what the walkers saw between two changes of the axes.
type window struct {
	// positions and forces are along the axes, with a row for each step of each walker in turn.
	positions, forces *mat.Dense
	points            [][][]float64
	// logs holds each walker's mean logarithm of the density over the later half.
	logs []float64
}

// walk also tunes the step, by Robbins and Monro's rule.
func walk(chains []*chain, steps int) window {
	n, t := len(chains[0].momentum), chains[0].tuning
	w := window{
		positions: mat.NewDense(len(chains)*steps, n, nil), forces: mat.NewDense(len(chains)*steps, n, nil),
		points: make([][][]float64, len(chains)), logs: make([]float64, len(chains)),
	}
	for step := range steps {
		for k, c := range chains {
			t.Step *= repro.Exp((c.step() - acceptance) / math.Sqrt(float64(step*len(chains)+k+1)))
			row := k*steps + step
			w.forces.SetRow(row, c.here.force)
			if step > 0 {
				w.positions.SetRow(row, w.positions.RawRowView(row-1))
				simd.Axpy(w.positions.RawRowView(row), 1, c.moved)
			}
			if w.points[k] = append(w.points[k], slices.Clone(c.point())); step >= steps/2 {
				w.logs[k] += c.here.log / float64(steps-steps/2)
			}
		}
	}
	return w
}

// reshape takes as the posterior's covariance the geometric mean of the positions' covariance and
// the inverse of the forces'. For a Gaussian that is exact even if the walkers saw little of it.
func (t *Tuning) reshape(positions, forces *mat.Dense) {
	_, n := positions.Dims()
	lower, ok := linalg.Cholesky(scatterOf(forces))
	if !ok {
		return
	}
	middle := linalg.Product(lower.T(), scatterOf(positions), lower)
	values, vectors, ok := linalg.Eigen(mat.NewSymDense(n, middle.RawMatrix().Data))
	if !ok {
		return
	}
	turn := mat.NewDense(n, n, nil)
	for j, value := range values {
		axis := mat.Col(turn.RawRowView(j), j, vectors)
		floats.Scale(math.Sqrt(math.Sqrt(value)), axis)
		linalg.SolveLowerTransposed(lower, axis)
	}
	if simd.AllFinite(turn.RawMatrix().Data) {
		t.Axes, t.Step = linalg.Product(turn, mat.NewDense(n, simd.Pad(n), t.Axes)).RawMatrix().Data, max(t.Step, firstWidth)
	}
}

// scatterOf sums the products of the rows' deviations from their own walker's mean.
func scatterOf(rows *mat.Dense) *mat.SymDense {
	count, n := rows.Dims()
	steps, stride := count/walkers, simd.Pad(count)
	columns := make([]float64, n*stride)
	for j := range n {
		for walk := range slices.Chunk(mat.Col(columns[j*stride:][:count], j, rows), steps) {
			centre := mean(walk)
			for k := range walk {
				walk[k] -= centre
			}
		}
	}
	sums := make([]float64, n*n)
	simd.Cross(sums, n, columns, stride, n, columns, stride, n, stride)
	for j := range n {
		sums[j*n+j] += inertia
	}
	return mat.NewSymDense(n, sums)
}

// memoryOf returns the mean memory of a guess's watched levels, and of all of them. So short a walk
// measures each level poorly, and the largest of many would be mostly noise.
func (d *Density) memoryOf(points [][][]float64, guess Guess) (watched, whole float64) {
	var halves [][][]float64
	for _, walk := range points {
		halves = slices.AppendSeq(halves, slices.Chunk(walk, len(walk)/2))
	}
	shares, steps := d.Disagreement(halves), float64(len(halves[0]))
	var some, all []float64
	for k, levels := range guess {
		own := shares[d.First(k):][:len(levels)]
		some, all = append(some, own[:Watched(len(own))]...), append(all, own...)
	}
	return mean(some) * steps, mean(all) * steps
}

// Disagreement returns, for each level, the variance of the chains' mean energies over the variance
// of all draws. It is the inverse of the number of independent draws in a chain.
func (d *Density) Disagreement(chains [][][]float64) []float64 {
	all, means := make([][]float64, d.Levels()), make([][]float64, d.Levels())
	for level := range all {
		all[level] = make([]float64, 0, len(chains)*len(chains[0]))
	}
	for _, points := range chains {
		for _, x := range points {
			d.unpack(x)
			for level, energy := range d.energies {
				all[level] = append(all[level], energy)
			}
		}
		for level, energies := range all {
			means[level] = append(means[level], mean(energies[len(energies)-len(points):]))
		}
	}
	shares := make([]float64, len(all))
	for level := range shares {
		if shares[level] = variance(means[level]) / variance(all[level]); !simd.Finite(shares[level]) {
			shares[level] = 1
		}
	}
	return shares
}

// mean and variance add in order. gonum's rounding depends on a slice's address.
func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

func variance(values []float64) (sum float64) {
	centre := mean(values)
	for _, value := range values {
		sum += float64((value - centre) * (value - centre))
	}
	return sum / float64(len(values)-1)
}
