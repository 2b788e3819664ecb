package optimize

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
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
	size := cmp.Or(c.Population, 4+int(3*math.Log(float64(max(n, 1)))))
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
			g.covariance.Data[i*n+i] = c.width(i) * c.width(i)
		}
		return nil
	}
	factor := g.covariance
	factor.Data = append([]float64(nil), factor.Data...)
	root, ok := lapack64.Potrf(factor)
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
func (c CMAES) sample(g gaussian, root blas64.Triangular, rng *rand.Rand) (x, step []float64) {
	x, step = make([]float64, root.N), make([]float64, root.N)
	for i := range step {
		step[i] = rng.NormFloat64()
	}
	blas64.Trmv(blas.NoTrans, root, vector(step))
	// The distribution lives in the unbounded space, of which the box is a mirror image. Feeding
	// mirrored steps back would distort the covariance.
	for i := range x {
		x[i] = c.reflect(i, g.mean[i]+*g.sigma*step[i])
	}
	return x, step
}

// gaussian is a view of the search distribution in a state's memory.
type gaussian struct {
	sigma                     *float64
	mean, sigmaPath, rankPath []float64
	covariance                blas64.Symmetric
}

func gaussianIn(memory []float64, n int) gaussian {
	return gaussian{
		sigma: &memory[0], mean: memory[1:][:n], sigmaPath: memory[1+n:][:n], rankPath: memory[1+2*n:][:n],
		covariance: blas64.Symmetric{N: n, Stride: n, Uplo: blas.Lower, Data: memory[1+3*n:]},
	}
}

// adapt moves the distribution towards the better half of the steps.
func (g gaussian) adapt(steps [][]float64, order []int, root blas64.Triangular) {
	weights := make([]float64, len(steps)/2)
	for k := range weights {
		weights[k] = math.Log((float64(len(weights)) + 0.5) / float64(k+1))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	n, mass := float64(root.N), 1/floats.Dot(weights, weights)
	rankRate, sigmaRate := (4+mass/n)/(n+4+2*mass/n), (mass+2)/(n+mass+5)
	rankOne := 2 / ((n+1.3)*(n+1.3) + mass)
	rankMu := min(1-rankOne, 2*(mass-2+1/mass)/((n+2)*(n+2)+mass))
	damping := 1 + sigmaRate + 2*max(0, math.Sqrt((mass-1)/(n+1))-1)
	expectedLength := math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n))

	shift := make([]float64, root.N)
	floats.Scale(1-rankOne-rankMu, g.covariance.Data)
	for k, weight := range weights {
		floats.AddScaled(shift, weight, steps[order[k]])
		blas64.Syr(rankMu*weight, vector(steps[order[k]]), g.covariance)
	}
	floats.AddScaled(g.mean, *g.sigma, shift)
	accumulate(g.rankPath, shift, rankRate, mass)
	blas64.Syr(rankOne, vector(g.rankPath), g.covariance)

	blas64.Trsv(blas.NoTrans, root, vector(shift))
	accumulate(g.sigmaPath, shift, sigmaRate, mass)
	*g.sigma *= math.Exp(min(1, sigmaRate/damping*(floats.Norm(g.sigmaPath, 2)/expectedLength-1)))
}

func accumulate(path, shift []float64, rate, mass float64) {
	floats.Scale(1-rate, path)
	floats.AddScaled(path, math.Sqrt(rate*(2-rate)*mass), shift)
}

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }
