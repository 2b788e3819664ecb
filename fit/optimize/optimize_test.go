package optimize_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	gonum "gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/evofit/evofit/fit/optimize"
)

type (
	method = optimize.Method[[]float64]
	state  = optimize.State[[]float64]
)

var engines = map[string]optimize.Engine{
	"classical": optimize.Classical, "fast": optimize.Fast, "generalized": optimize.Generalized,
	"threshold": optimize.Threshold, "deluge": optimize.GreatDeluge,
}

func globalMethods(p optimize.Problem) map[string]method {
	all := map[string]method{
		"de":          optimize.DifferentialEvolution{Problem: p},
		"adapting de": optimize.DifferentialEvolution{Problem: p, SelfAdapting: true},
		"qfes":        optimize.QuantumField{Problem: p},
		"swarm":       optimize.Swarm{Problem: p},
		"cmaes":       optimize.CMAES{Problem: p, Population: 100},
	}
	for name, engine := range engines {
		all[name] = optimize.Annealing[[]float64]{Start: p.Upper, Cost: p.Cost, Move: p.Move, Engine: engine}
	}
	return all
}

func run[P any](t *testing.T, m optimize.Method[P], seed uint64, stop optimize.Stop) optimize.State[P] {
	t.Helper()
	s := optimize.State[P]{Seed: seed}
	if err := optimize.Minimize(t.Context(), m, &s, stop); err != nil {
		t.Fatal(err)
	}
	return s
}

var rosenbrock = optimize.Problem{
	Cost: functions.ExtendedRosenbrock{}.Func, Lower: []float64{-3, -3, -3}, Upper: []float64{3, 3, 3},
}

func TestGlobalMethodsFindTheDeeperWell(t *testing.T) {
	for name, m := range globalMethods(doubleWell) {
		found := 0
		for seed := range uint64(20) {
			s := run(t, m, seed, optimize.Stop{Steps: 5000})
			if s.Converged && math.Abs(s.Cost+78.3323) < 5e-5 && math.Abs(s.Best[0]+2.9035) < 1e-4 {
				found++
			}
		}
		if found < 19 {
			t.Errorf("%s converged to -78.3323 at -2.9035 for %d of 20 seeds", name, found)
		}
	}
}

func checkResumes[P any](t *testing.T, name string, m optimize.Method[P]) {
	t.Helper()
	want := run(t, m, 7, optimize.Stop{Steps: 8})
	got := optimize.State[P]{Seed: 7}
	for range want.Steps {
		if err := m.Step(&got); err != nil {
			t.Fatal(err)
		}
		saved, err := json.Marshal(got)
		if err != nil {
			t.Fatal(err)
		}
		got = optimize.State[P]{}
		if err := json.Unmarshal(saved, &got); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: resumed after every step gives %v, running on gives %v", name, got.Best, want.Best)
	}
}

func TestResumingGivesTheSameBits(t *testing.T) {
	for name, m := range globalMethods(rosenbrock) {
		checkResumes(t, name, m)
		if stop := (optimize.Stop{Steps: 8}); run(t, m, 1, stop).Cost == run(t, m, 2, stop).Cost {
			t.Errorf("%s ignores its seed", name)
		}
	}
	checkResumes(t, "genetic", optimize.Genetic{Cities: 12, Cost: gridTour})
	checkResumes(t, "linear", quadratic)
	checkResumes(t, "descent", optimize.Descent{Start: []float64{-1, 2}, Cost: rosenbrock.Cost, Gradient: functions.ExtendedRosenbrock{}.Grad})
	checkResumes(t, "least squares", valley([]float64{3, 3}))
}

func TestMethodsKeepToTheBoxAndAvoidForbiddenPoints(t *testing.T) {
	p := optimize.Problem{Lower: []float64{1, -4}, Upper: []float64{2, 0}}
	p.Cost = func(x []float64) float64 {
		if !(x[0] >= 1 && x[0] <= 2 && x[1] >= -4 && x[1] <= 0) {
			t.Fatalf("evaluated %v, outside the box", x)
		}
		if x[1] > -1 {
			return math.NaN()
		}
		return x[0] + (x[1]+2)*(x[1]+2)
	}
	for name, m := range globalMethods(p) {
		s := run(t, m, 1, optimize.Stop{Steps: 1000})
		if _, err := json.Marshal(s); err != nil || s.Cost > 1.001 {
			t.Errorf("%s reached %g, want 1; saving it gave the error %v", name, s.Cost, err)
		}
	}
}

func TestCancellingLeavesAStateThatResumes(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m, s := optimize.CMAES{Problem: rosenbrock}, state{Seed: 3}
	err := optimize.Minimize(ctx, m, &s, optimize.Stop{Reached: func(float64) bool { cancel(); return false }})
	if !errors.Is(err, context.Canceled) || s.Steps != 1 {
		t.Fatalf("stopped after %d steps with %v", s.Steps, err)
	}
	if err := optimize.Minimize(t.Context(), m, &s, optimize.Stop{}); err != nil {
		t.Fatal(err)
	}
	if want := run(t, m, 3, optimize.Stop{}); !reflect.DeepEqual(s, want) {
		t.Errorf("resumed to %v, want %v", s.Best, want.Best)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	flipped, outside, hopeless := doubleWell, doubleWell, doubleWell
	flipped.Upper, outside.Start = []float64{-20}, []float64{11}
	hopeless.Cost = func([]float64) float64 { return math.Inf(1) }
	for want, m := range map[string]method{
		"no Cost":            optimize.Swarm{},
		"from -10 to -20":    optimize.CMAES{Problem: flipped},
		"Start[0] is 11":     optimize.QuantumField{Problem: outside},
		"Population is 3":    optimize.DifferentialEvolution{Problem: doubleWell, Population: 3},
		"Offspring is 5":     optimize.QuantumField{Problem: doubleWell, Offspring: 5},
		"both Cost and Move": optimize.Annealing[[]float64]{},
		"has a finite cost":  optimize.Swarm{Problem: hopeless},
		"positive definite":  optimize.Linear{B: []float64{1}, Multiply: func(dst, x []float64) { dst[0] = -x[0] }},
	} {
		if err := optimize.Minimize(t.Context(), m, &state{}, optimize.Stop{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one that says %q", err, want)
		}
	}
	foreign := run(t, optimize.Swarm{Problem: doubleWell}, 1, optimize.Stop{Steps: 2})
	for name, m := range globalMethods(rosenbrock) {
		if m.Step(&foreign) == nil {
			t.Errorf("%s took another problem's state", name)
		}
	}
}

func TestCMAESNeedsNoMoreEvaluationsThanGonums(t *testing.T) {
	p := rosenbrock
	p.Start = []float64{-1, 2, 0}
	yardstick, err := gonum.Minimize(gonum.Problem{Func: p.Cost}, p.Start, nil, &gonum.CmaEsChol{Src: rand.NewPCG(1, 1)})
	if err != nil {
		t.Fatal(err)
	}
	s := run(t, optimize.CMAES{Problem: p}, 1, optimize.Stop{Evaluations: yardstick.FuncEvaluations})
	if s.Cost > yardstick.F {
		t.Errorf("after %d evaluations the cost is %g, and gonum's %g", s.Evaluations, s.Cost, yardstick.F)
	}
	if s = run(t, optimize.CMAES{Problem: p}, 1, optimize.Stop{Evaluations: 3000}); s.Cost > 1e-15 {
		t.Errorf("after %d evaluations the cost is %g", s.Evaluations, s.Cost)
	}
}

func valley(upper []float64) optimize.LeastSquares {
	return optimize.LeastSquares{
		Residuals: func(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]} },
		Lower:     []float64{-3, -3}, Upper: upper, Start: []float64{-1.2, 1},
	}
}

func TestLocalMethodsFollowRosenbrocksValley(t *testing.T) {
	descent := optimize.Descent{Start: []float64{-1.2, 1}, Cost: rosenbrock.Cost, Gradient: functions.ExtendedRosenbrock{}.Grad}
	steepest := descent
	steepest.Steepest = true
	for name, c := range map[string]struct {
		method
		want []float64
	}{
		"conjugate":      {descent, []float64{1, 1}},
		"steepest":       {steepest, []float64{1, 1}},
		"least squares":  {valley([]float64{3, 3}), []float64{1, 1}},
		"against a wall": {valley([]float64{0.5, 3}), []float64{0.5, 0.25}},
	} {
		if s := run(t, c.method, 1, optimize.Stop{Steps: 3000}); !floats.EqualApprox(s.Best, c.want, 1e-6) {
			t.Errorf("%s reached %v, want %v", name, s.Best, c.want)
		}
	}
}

func TestEveryEngineFindsTheShortestTour(t *testing.T) {
	start := rand.New(rand.NewPCG(1, 1)).Perm(24)
	for name, engine := range engines {
		m := optimize.Annealing[[]int]{Start: start, Cost: gridTour, Move: optimize.TwoOpt, Engine: engine, Moves: 1000}
		if s := run(t, m, 1, optimize.Stop{Steps: 2000}); s.Cost != 24 {
			t.Errorf("%s found a tour of length %g, want 24", name, s.Cost)
		}
	}
}

func TestSteepestDescentZigzagsWhereConjugateGradientsTakeTwoSteps(t *testing.T) {
	steepest := quadratic
	steepest.Steepest = true
	var s state
	for s.Steps == 0 || floats.Distance(s.Best, []float64{1, 0.2}, math.Inf(1)) > 5e-6 {
		if err := steepest.Step(&s); err != nil || s.Steps > 1000 {
			t.Fatal(s.Best, err)
		}
	}
	// The textbook counts 76, without saying how it measures six digits.
	if s.Steps < 74 || s.Steps > 78 {
		t.Errorf("six digits took %d steps, want about 76", s.Steps)
	}
}

func TestLogDetAgreesWithCholesky(t *testing.T) {
	const n = 60
	rng := rand.New(rand.NewPCG(1, 1))
	random, dense, diagonal := mat.NewDense(n, 2*n, nil), mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	random.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, random)
	dense.SymOuterK(1e-7, random)
	for i := range n {
		diagonal.SetSym(i, i, math.Pow(1e4, float64(i)/(n-1)))
	}
	// Probes of ±1 are exact for a diagonal matrix, which leaves the quadrature's error alone.
	for _, c := range []struct {
		matrix   *mat.SymDense
		probes   int
		maxError float64
	}{{dense, 200, 1}, {diagonal, 2, 1e-9}} {
		multiply := func(dst, x []float64) { mat.NewVecDense(n, dst).MulVec(c.matrix, mat.NewVecDense(n, x)) }
		got, stdErr, err := optimize.LogDet(t.Context(), multiply, n, c.probes, 1)
		var factor mat.Cholesky
		if err != nil || !factor.Factorize(c.matrix) {
			t.Fatal(err)
		}
		t.Logf("%.5f ± %.5f, Cholesky %.5f", got, stdErr, factor.LogDet())
		if want := factor.LogDet(); math.Abs(got-want) > 3*stdErr+1e-4 || stdErr > c.maxError {
			t.Errorf("got %g ± %g, and Cholesky %g", got, stdErr, want)
		}
	}
}
