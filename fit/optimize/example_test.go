package optimize_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"

	"github.com/evofit/evofit/fit/optimize"
)

// doubleWell has a false minimum at 2.7468 and its true one at -2.9035.
var doubleWell = optimize.Problem{
	Cost:   func(x []float64) float64 { return math.Pow(x[0], 4) - 16*x[0]*x[0] + 5*x[0] },
	Lower:  []float64{-10},
	Upper:  []float64{10},
	Spread: 0.5,
}

// solve runs a method from seed 1 until it converges.
func solve[P any](m optimize.Method[P]) optimize.State[P] {
	state := optimize.State[P]{Seed: 1}
	if err := optimize.Minimize(context.Background(), m, &state, optimize.Stop{}); err != nil {
		log.Fatal(err)
	}
	return state
}

// A search can be saved after any step and resumed elsewhere.
func ExampleMinimize() {
	ctx, method := context.Background(), optimize.Swarm{Problem: doubleWell}
	state := optimize.State[[]float64]{Seed: 1}
	if err := optimize.Minimize(ctx, method, &state, optimize.Stop{Steps: 3}); err != nil {
		log.Fatal(err)
	}
	checkpoint, err := json.Marshal(state)
	if err != nil {
		log.Fatal(err)
	}

	var resumed optimize.State[[]float64]
	if err := json.Unmarshal(checkpoint, &resumed); err != nil {
		log.Fatal(err)
	}
	if err := optimize.Minimize(ctx, method, &resumed, optimize.Stop{Evaluations: 3000}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f at %.4f\n", resumed.Cost, resumed.Best)
	// Output: -78.3323 at [-2.9035]
}

func ExampleDifferentialEvolution() {
	found := solve(optimize.DifferentialEvolution{Problem: doubleWell, SelfAdapting: true})
	fmt.Printf("%.4f at %.4f\n", found.Cost, found.Best)
	// Output: -78.3323 at [-2.9035]
}

// potfit's recipe: evolve around a guess, then finish by least squares.
func ExampleLeastSquares() {
	fit := optimize.LeastSquares{
		Residuals: func(energies []float64) (r []float64) {
			for t := 1.0; t <= 10; t++ {
				data := math.Exp(-0.3*t) + 2*math.Exp(-0.9*t)
				r = append(r, (math.Exp(-energies[0]*t)+2*math.Exp(-energies[1]*t))/data-1)
			}
			return r
		},
		Lower: []float64{0, 0},
		Upper: []float64{3, 3},
	}
	around := optimize.Problem{Cost: fit.Cost, Lower: fit.Lower, Upper: fit.Upper, Start: []float64{0.5, 1.5}}
	rough := optimize.State[[]float64]{Seed: 1}
	err := optimize.Minimize(context.Background(), optimize.DifferentialEvolution{Problem: around}, &rough, optimize.Stop{Steps: 10})
	if err != nil {
		log.Fatal(err)
	}
	fit.Start = rough.Best
	fmt.Printf("%.6f\n", solve(fit).Best)
	// Output: [0.300000 0.900000]
}

func ExampleQuantumField() {
	found := solve(optimize.QuantumField{Problem: doubleWell})
	fmt.Printf("%.4f at %.4f\n", found.Cost, found.Best)
	// Output: -78.3323 at [-2.9035]
}

func ExampleSwarm() {
	found := solve(optimize.Swarm{Problem: doubleWell})
	fmt.Printf("%.4f at %.4f\n", found.Cost, found.Best)
	// Output: -78.3323 at [-2.9035]
}

func ExampleCMAES() {
	found := solve(optimize.CMAES{Problem: doubleWell, Population: 50})
	fmt.Printf("%.4f at %.4f\n", found.Cost, found.Best)
	// Output: -78.3323 at [-2.9035]
}

func ExampleAnnealing() {
	found := solve(optimize.Annealing[[]float64]{
		Start: []float64{2.7468}, Cost: doubleWell.Cost, Move: doubleWell.Move, Engine: optimize.Fast,
	})
	fmt.Printf("%.4f at %.4f\n", found.Cost, found.Best)
	// Output: -78.3323 at [-2.9035]
}

// gridTour is the length of a round trip through cities on a grid four wide. With an even number
// of cities, the shortest has one unit for each.
func gridTour(tour []int) (length float64) {
	for i, from := range tour {
		to := tour[(i+1)%len(tour)]
		length += math.Hypot(float64(from%4-to%4), float64(from/4-to/4))
	}
	return length
}

func ExampleAnnealing_tour() {
	found := solve(optimize.Annealing[[]int]{
		Start: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, Cost: gridTour, Move: optimize.TwoOpt,
	})
	fmt.Println(found.Cost)
	// Output: 12
}

func ExampleGenetic() {
	fmt.Println(solve(optimize.Genetic{Cities: 12, Cost: gridTour}).Cost)
	// Output: 12
}

func ExampleDescent() {
	found := solve(optimize.Descent{
		Start:    []float64{-1},
		Cost:     doubleWell.Cost,
		Gradient: func(dst, x []float64) { dst[0] = 4*x[0]*x[0]*x[0] - 32*x[0] + 5 },
	})
	fmt.Printf("%.4f at %.4f\n", found.Cost, found.Best)
	// Output: -78.3323 at [-2.9035]
}

var quadratic = optimize.Linear{
	Multiply: func(dst, x []float64) { dst[0], dst[1] = 0.001*x[0], 0.01*x[1] },
	B:        []float64{0.001, 0.002},
	Start:    []float64{20, -1.9},
}

func ExampleLinear() {
	found := solve(quadratic)
	fmt.Printf("%.6f in %d steps\n", found.Best, found.Steps)
	// Output: [1.000000 0.200000] in 2 steps
}

// The operator 3 - (shift left) - (shift right) on a ring has ln det = 0.9624 for each site.
func ExampleLogDet() {
	const sites = 2000
	multiply := func(dst, x []float64) {
		for i := range x {
			dst[i] = 3*x[i] - x[(i+1)%sites] - x[(i+sites-1)%sites]
		}
	}
	value, stdErr, err := optimize.LogDet(context.Background(), multiply, sites, 20, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, known to better than 0.01: %t\n", value/sites, stdErr/sites < 0.01)
	// Output: 0.96, known to better than 0.01: true
}
