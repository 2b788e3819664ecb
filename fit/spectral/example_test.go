package spectral_test

import (
	"fmt"
	"log"
	"math"

	"github.com/evofit/evofit/fit/spectral"
)

func Example() {
	// A fermion with one level at ω = 1.5, at β = 8.
	channel := spectral.Channel{Name: "level", Settings: spectral.Settings{Kernel: "fermion", Beta: 8, Bootstrap: 20}}
	for i := range 41 {
		tau := 0.2 * float64(i)
		channel.Data.Points = append(channel.Data.Points, tau)
		channel.Data.Values = append(channel.Data.Values, -math.Exp(-1.5*tau)/(1+math.Exp(-1.5*8)))
		channel.Data.Errors = append(channel.Data.Errors, 1e-3)
	}

	setup, err := spectral.Survey(channel)
	if err != nil {
		log.Fatal(err)
	}
	problem, err := spectral.NewProblem(channel, setup)
	if err != nil {
		log.Fatal(err)
	}
	const seed = 1
	result := problem.Combine([]spectral.Block{problem.Run(seed, 0, problem.Tasks())})

	fmt.Printf("%s: weight %.2f, peak at %.1f\n", result.Status, result.Weight.Value, result.Peaks[0].Position)
	// Output: ok: weight 1.00, peak at 1.5
}
