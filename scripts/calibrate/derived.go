package main

import (
	"fmt"

	"github.com/evofit/evofit/internal/calibrate"
)

// derivedName selects the table of derived quantities.
const derivedName = "derived"

const derivedHeading = `
| Quantity | Within 1σ | Beyond 3σ | Median error over the scatter |
|---|--:|--:|--:|`

func printDerivedRow(kind calibrate.DerivedKind, seed uint64, replicas int) calibrate.DerivedCoverage {
	estimates, err := kind.Run(seed, replicas)
	exitOn(err)
	c := calibrate.CoverDerived(estimates)
	fmt.Printf("| %s | %.0f%% | %.1f%% | %.2f |\n", kind.Name, c.Within1, c.Beyond3, c.Width)
	return c
}
