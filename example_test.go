package evofit_test

import (
	"fmt"
	"log"

	"github.com/evofit/evofit"
)

// The file holds a pion of mass 0.3 with one excited state.
func Example() {
	channels, err := evofit.Read("testdata/pion.txt")
	if err != nil {
		log.Fatal(err)
	}
	result, err := evofit.Fit(channels[0])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s, E0 = %.2f\n", result.Name, result.Status, result.States[0].Energy)
	// Output: pion: ok, E0 = 0.30
}
