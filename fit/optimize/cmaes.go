package optimize

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/evofit/evofit/internal/repro"
	"github.com/evofit/evofit/internal/repro/linalg"
)

// CMAES is the covariance matrix adaptation evolution strategy, with Hansen's constants
// (arXiv:1604.00772) and a Cholesky factor for the covariance's root.
//
// gonum's CmaEsChol has no bounds, needs goroutines and hides its state, so it cannot be a
// [Method]. It is this one's yardstick in the tests.
type CMAES struct {
	Problem
	// Population is at least 4. 0 means 4 + 3·ln(dimensions).
	Population int
}

// Step runs one generation.
func (c CMAES) Step(s *State[[]float64]) error {
	n := len(c.Lower)
	size := cmp.Or(c.Population, 4+int(3*repro.Log(float64(max(n, 1)))))
	rng, first, err := c.begin(s, 0, 1+3*n+n*n, inRange("Population", float64(size), 4, maxPopulation))
	if err != nil {
		return err
	}
	g := gaussianIn(s.Memory, n)
	if first {
		origin := c.origin(rng)
		s.evaluate(c.Cost, origin)
		copy(g.mean, origin)
		*g.sigma = c.spread()
		for i := range n {
			g.covariance[i*n+i] = c.width(i) * c.width(i)
		}
		return nil
	}
	root, ok := linalg.Cholesky(mat.NewDense(n, n, g.covariance))
	if !ok {
		s.Converged = true
		return nil
	}
	steps, costs := make([][]float64, size), make([]float64, size)
	for k := range steps {
		var x []float64
		x, steps[k] = c.sample(g, root, rng)
		costs[k] = s.evaluate(c.Cost, x)
	}
	g.adapt(steps, ranking(costs), root)
	s.Converged = level(costs) || *g.sigma < 1e-100
	return nil
}

// sample draws a point, and returns it with its step from the mean in units of σ.
func (c CMAES) sample(g gaussian, root *mat.Dense, rng *rand.Rand) (x, step []float64) {
	x, step = make([]float64, len(g.mean)), make([]float64, len(g.mean))
	for i := range step {
		step[i] = repro.Normal(rng)
	}
	for i := len(step) - 1; i >= 0; i-- {
		step[i] = repro.Dot(step[:i+1], root.RawRowView(i))
	}
	// The distribution lives in the unbounded space, of which the box is a mirror image. Feeding
	// mirrored steps back would distort the covariance.
	for i := range x {
		x[i] = c.reflect(i, g.mean[i]+float64(*g.sigma*step[i]))
	}
	return x, step
}

// gaussian is a view of the search distribution in a state's memory.
type gaussian struct {
	sigma                     *float64
	mean, sigmaPath, rankPath []float64
	// covariance is a square by rows, of which the lower triangle is used.
	covariance []float64
}

func gaussianIn(memory []float64, n int) gaussian {
	return gaussian{
		sigma: &memory[0], mean: memory[1:][:n], sigmaPath: memory[1+n:][:n], rankPath: memory[1+2*n:][:n],
		covariance: memory[1+3*n:],
	}
}

// adapt moves the distribution towards the better half of the steps.
func (g gaussian) adapt(steps [][]float64, order []int, root *mat.Dense) {
	weights := make([]float64, len(steps)/2)
	for k := range weights {
		weights[k] = repro.Log((float64(len(weights)) + 0.5) / float64(k+1))
	}
	floats.Scale(1/repro.Sum(weights), weights)
	n, mass := float64(len(g.mean)), 1/repro.Dot(weights, weights)
	rankRate, sigmaRate := (4+mass/n)/(n+4+2*mass/n), (mass+2)/(n+mass+5)
	rankOne := 2 / (float64((n+1.3)*(n+1.3)) + mass)
	rankMu := min(1-rankOne, 2*(mass-2+1/mass)/(float64((n+2)*(n+2))+mass))
	damping := 1 + sigmaRate + 2*max(0, math.Sqrt((mass-1)/(n+1))-1)
	expectedLength := math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n))

	shift := make([]float64, len(g.mean))
	floats.Scale(1-rankOne-rankMu, g.covariance)
	for k, weight := range weights {
		repro.AddScaled(shift, weight, steps[order[k]])
		g.widen(rankMu*weight, steps[order[k]])
	}
	repro.AddScaled(g.mean, *g.sigma, shift)
	accumulate(g.rankPath, shift, rankRate, mass)
	g.widen(rankOne, g.rankPath)

	linalg.SolveLower(root, shift)
	accumulate(g.sigmaPath, shift, sigmaRate, mass)
	*g.sigma *= repro.Exp(min(1, sigmaRate/damping*(repro.Norm(g.sigmaPath)/expectedLength-1)))
}

func accumulate(path, shift []float64, rate, mass float64) {
	floats.Scale(1-rate, path)
	repro.AddScaled(path, math.Sqrt(rate*(2-rate)*mass), shift)
}

// widen adds weight × x·xᵀ to the covariance.
func (g gaussian) widen(weight float64, x []float64) {
	for i, entry := range x {
		repro.AddScaled(g.covariance[i*len(x):][:i+1], weight*entry, x)
	}
}
