// Calibrate prints how often the errors cover the truth on synthetic data, for the defaults and
// for the paper's recipe. It exits 1 if the defaults miss a target.
package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/calibrate"
	"github.com/evofit/evofit/internal/synth"
)

const heading = `| Data | Method | E0 within 1σ | E0 beyond 3σ | E0 error/stat | E1 within 1σ | E1 beyond 3σ | E1 error/stat | False light state | Not ok | χ²/dof |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|`

func main() {
	replicas := flag.Int("replicas", 400, "fits for each family")
	seed := flag.Uint64("seed", 1, "of the first replica")
	compare := flag.Bool("paper", true, "also run the paper's recipe: the lowest χ²/dof, then a bootstrap of that form")
	flag.Parse()
	families := flag.Args()
	if len(families) == 0 {
		families = calibrate.Families
	}
	fmt.Println(heading)
	var failures []string
	for _, family := range families {
		for _, failure := range printRow(family, "evofit", *seed, *replicas, fit.Settings{}).Failures() {
			failures = append(failures, family+": "+failure)
		}
		if *compare {
			printRow(family, "paper", *seed, *replicas, fit.Settings{Criterion: "chi2dof", Errors: "best"})
		}
	}
	for _, failure := range failures {
		fmt.Fprintln(os.Stderr, failure)
	}
	if len(failures) > 0 {
		os.Exit(1)
	}
}

func printRow(family, method string, seed uint64, replicas int, settings fit.Settings) calibrate.Coverage {
	trials, err := calibrate.Run(family, synth.Options{Seed: seed}, replicas, settings)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	c := calibrate.Cover(trials)
	fmt.Printf("| %s | %s ", family, method)
	for _, level := range []calibrate.LevelCoverage{c.Ground, c.Excited} {
		fmt.Printf("| %.0f%% | %.1f%% | %.2f ", level.Within1, level.Beyond3, level.Widening)
	}
	fmt.Printf("| %.1f%% | %.1f%% | %.2f |\n", c.FalseLight, c.NotOK, c.Chi2Dof)
	return c
}
