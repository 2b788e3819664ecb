package fit_test

import (
	"fmt"
	"log"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/island"
)

// The five steps, one after another. [island.Fit] does the same in one call.
func Example() {
	const seed = 1
	channel := fit.Channel{Name: "meson", Correlators: []sample.Correlator{meson().measure("meson")}}
	setup, err := fit.Survey(channel)
	if err != nil {
		log.Fatal(err)
	}
	problem, err := fit.NewProblem(channel, setup)
	if err != nil {
		log.Fatal(err)
	}
	plan := problem.Plan(island.Search(problem, island.Config{}, seed, channel.Name))
	resamples := problem.Resample(plan, seed, 0, plan.Resamples, nil)
	result := problem.Summarize(plan, []fit.Block{resamples})
	fmt.Printf("%s: %s, E0 = %.2f, E1 = %.1f\n", result.Status, result.Correlators[0].Model, result.States[0].Energy, result.States[1].Energy)
	// Output: ok: cosh, E0 = 0.25, E1 = 0.7
}
