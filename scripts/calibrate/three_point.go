package main

import (
	"fmt"
	"math"
	"os"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/calibrate"
	"github.com/evofit/evofit/internal/calibrate/textbook"
	"github.com/evofit/evofit/internal/synth"
)

// textbookName selects the table of the usual methods, as a family's name selects its row.
const textbookName = "textbook"

const elementHeading = `
| Data | Elements | Median bias | In errors | Median error | V00 within 1σ | Beyond 3σ | Resolved | Ok |
|---|--:|--:|--:|--:|--:|--:|--:|--:|`

const textbookHeading = `
| Method on the nucleon | Median bias | Median error | V00 within 1σ | Beyond 3σ |
|---|--:|--:|--:|--:|`

// printElementRow lists on standard error the replicas that miss by more than listBeyond errors.
func printElementRow(kind calibrate.ThreePointKind, seed uint64, replicas int, listBeyond float64) calibrate.ElementCoverage {
	trials, err := calibrate.Run(kind.Family, synth.Options{Seed: seed, SinkTimes: kind.SinkTimes}, replicas, fit.Settings{})
	exitOn(err)
	estimates := calibrate.Estimates(trials)
	for _, e := range estimates {
		if math.Abs(e.Pull()) > listBeyond {
			fmt.Fprintf(os.Stderr, "%s, seed %d: %s is %.5g ± %.2g for %.5g, a pull of %.1f\n", kind.Name, e.Seed, e.Current, e.Value, e.Error, e.Truth, e.Pull())
		}
	}
	c := calibrate.CoverElements(estimates)
	fmt.Printf("| %s | %d | %+.2g | %+.2f | %.3g | %.0f%% | %.1f%% | %.0f%% | %.0f%% |\n",
		kind.Name, c.Count, c.MedianBias, c.MedianPull, c.MedianError, c.Within1, c.Beyond3, c.Resolved, c.OK)
	return c
}

func printTextbook(seed uint64, replicas int) {
	estimates, err := calibrate.RunTextbook(synth.Options{Seed: seed}, replicas)
	exitOn(err)
	fmt.Println(textbookHeading)
	for k, method := range textbook.Methods {
		c := calibrate.CoverElements(estimates[k])
		fmt.Printf("| %s | %+.3f | %.3f | %.0f%% | %.1f%% |\n", method.Name, c.MedianBias, c.MedianError, c.Within1, c.Beyond3)
	}
}
