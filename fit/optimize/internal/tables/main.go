// Command tables reruns Tables 1 and 2 of Bremer and Lehnhoff (doi:10.5220/0006037000210029), and
// prints the results beside theirs in Markdown.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	gonum "gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/evofit/evofit/fit/optimize"
)

// target is the error at which the paper stops a run.
const target = 5e-17

// A contender makes one run, and returns its error and its count of evaluations.
type contender struct {
	name    string
	printed func(row) outcome
	run     func(p optimize.Problem, seed uint64, budget int) outcome
}

type outcome struct{ error, evaluations float64 }

func main() {
	runs2 := flag.Int("runs2", 100, "runs of each 2-dimensional function")
	runs20 := flag.Int("runs20", 5, "runs of each 20-dimensional function")
	budget2 := flag.Int("budget2", 100_000, "evaluations allowed to a 2-dimensional run")
	budget20 := flag.Int("budget20", 2_000_000, "evaluations allowed to a 20-dimensional run")
	flag.Parse()

	cmaes := func(r row) outcome { return r.cmaes }
	contenders := []contender{
		{"CMA-ES, gonum", cmaes, runGonum},
		{"CMA-ES", cmaes, stepped(func(p optimize.Problem) method { return optimize.CMAES{Problem: p} })},
		{"Swarm", func(r row) outcome { return r.swarm }, stepped(func(p optimize.Problem) method { return optimize.Swarm{Problem: p} })},
		quantum(0.98),
	}
	printTable(table1, 2, contenders, *runs2, *budget2)
	printTable(table2, 20, append(contenders, quantum(0.999)), *runs20, *budget20)
}

type method = optimize.Method[[]float64]

func quantum(shrink float64) contender {
	return contender{
		fmt.Sprintf("Quantum, ω = %g", shrink), func(r row) outcome { return r.quantum },
		stepped(func(p optimize.Problem) method { return optimize.QuantumField{Problem: p, Shrink: shrink} }),
	}
}

func printTable(rows []row, dimensions int, contenders []contender, runs, budget int) {
	fmt.Printf("\n%d dimensions, %d runs of at most %d evaluations\n\n", dimensions, runs, budget)
	fmt.Println("| Function | Method | Printed error | Mean error | Median error | Printed evaluations | Evaluations |\n|---|---|--:|--:|--:|--:|--:|")
	for _, r := range rows {
		p := optimize.Problem{Cost: r.error, Lower: slices.Repeat([]float64{r.low}, dimensions), Upper: slices.Repeat([]float64{r.high}, dimensions)}
		for _, c := range contenders {
			var errors, counts []float64
			for seed := range uint64(runs) {
				o := c.run(p, seed+1, budget)
				errors, counts = append(errors, max(o.error, 0)), append(counts, o.evaluations)
			}
			slices.Sort(errors)
			fmt.Printf("| %s | %s | %.1e | %.1e | %.1e | %.0f | %.0f |\n", r.name, c.name, c.printed(r).error,
				stat.Mean(errors, nil), errors[runs/2], c.printed(r).evaluations, stat.Mean(counts, nil))
		}
	}
}

func stepped(build func(optimize.Problem) method) func(optimize.Problem, uint64, int) outcome {
	return func(p optimize.Problem, seed uint64, budget int) outcome {
		s := optimize.State[[]float64]{Seed: seed}
		stop := optimize.Stop{Evaluations: budget, Reached: func(cost float64) bool { return cost < target }}
		if err := optimize.Minimize(context.Background(), build(p), &s, stop); err != nil {
			log.Fatal(err)
		}
		return outcome{s.Cost, float64(s.Evaluations)}
	}
}

// runGonum runs gonum's CMA-ES with its own stopping rules. It has no bounds and starts with unit
// width, so it searches in units of a tenth of the box, which is clamped.
func runGonum(p optimize.Problem, seed uint64, budget int) outcome {
	source := rand.NewPCG(seed, 1)
	start, x := make([]float64, len(p.Lower)), make([]float64, len(p.Lower))
	for i := range start {
		start[i] = 10 * rand.New(source).Float64()
	}
	best := outcome{error: math.Inf(1)}
	cost := func(u []float64) float64 {
		for i := range x {
			x[i] = p.Lower[i] + float64((p.Upper[i]-p.Lower[i])*min(max(u[i]/10, 0), 1))
		}
		c := p.Cost(x)
		best = outcome{min(best.error, c), best.evaluations + 1}
		return c
	}
	if _, err := gonum.Minimize(gonum.Problem{Func: cost}, start, &gonum.Settings{FuncEvaluations: budget}, &gonum.CmaEsChol{Src: source}); err != nil {
		log.Printf("gonum's CMA-ES stopped early for seed %d: %v", seed, err)
	}
	return best
}
