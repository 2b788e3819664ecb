package island_test

import (
	"fmt"
	"log"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/synth"
	"github.com/evofit/evofit/island"
)

func ExampleSearch() {
	data, err := synth.Generate("pion", synth.Options{Seed: 1}) // Its ground state is at 0.2.
	if err != nil {
		log.Fatal(err)
	}
	channel := fit.Channel{Name: "pion", Correlators: data.Correlators}
	setup, err := fit.Survey(channel)
	if err != nil {
		log.Fatal(err)
	}
	problem, err := fit.NewProblem(channel, setup)
	if err != nil {
		log.Fatal(err)
	}
	search := island.Search(problem, island.Config{Strategy: "mixed"}, 1, channel.Name)
	best := search.History[len(search.History)-1]
	fmt.Printf("%d islands, ground state %.2f\n", len(search.Islands), best.States[0].Energy)
	// Output: 6 islands, ground state 0.20
}
