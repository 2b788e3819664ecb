package coordinator_test

import (
	"context"
	"fmt"
	"log"

	"github.com/evofit/evofit/coordinator"
	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/synth"
)

func Example() {
	job := coordinator.Job{Names: []string{"pion"}, Seed: 1, Load: func(int) (coordinator.Channel, error) {
		set, err := synth.Generate("pion", synth.Options{Seed: 1})
		return coordinator.Channel{Fit: &fit.Channel{Name: "pion", Correlators: set.Correlators}}, err
	}}
	c, err := coordinator.Open(coordinator.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()
	summary, err := c.Run(context.Background(), job, func(outcome coordinator.Outcome) error {
		fmt.Printf("%s: E0 = %.1f\n", outcome.Fit.Name, outcome.Fit.States[0].Energy)
		return nil
	})
	fmt.Println(summary.Nodes, err)
	// Output:
	// pion: E0 = 0.2
	// 1 <nil>
}
