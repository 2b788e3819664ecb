// Calibrate prints how often the errors cover the truth on synthetic data. It exits 1 if they miss
// a target.
package main

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/calibrate"
	"github.com/evofit/evofit/internal/synth"
)

const heading = `| Data | E0 resolved | Within 1σ | Beyond 3σ | E1 resolved | Within 1σ | Beyond 3σ | False light state | Not ok | E0 error | Wide |
|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|`

const ladderHeading = `
| Operators | Levels | Found | Resolved | Within 1σ | Beyond 3σ | Overlaps within 1σ | Beyond 3σ |
|---|--:|--:|--:|--:|--:|--:|--:|`

func main() {
	replicas := flag.Int("replicas", 400, "fits for each kind")
	seed := flag.Uint64("seed", 1, "of the first replica")
	bestForm := flag.Bool("paper", false, "in place of the defaults, take the lowest χ²/dof and bootstrap that form")
	listBeyond := flag.Float64("list", math.Inf(1), "list the seeds whose V00 misses by more than so many errors")
	flag.Parse()
	// The other recipe has no way to fit three-point functions.
	chosen := func(name string) bool { return flag.NArg() == 0 && !*bestForm || slices.Contains(flag.Args(), name) }
	threePoint := slices.DeleteFunc(slices.Clone(calibrate.ThreePointKinds), func(k calibrate.ThreePointKind) bool { return !chosen(k.Name) })
	var settings fit.Settings
	if *bestForm {
		settings = fit.Settings{Criterion: "chi2dof", Errors: "best"}
	}
	kinds := calibrate.Kinds
	if flag.NArg() > 0 {
		kinds = nil
		for _, family := range flag.Args() {
			if family != synth.Ladder && family != textbookName && family != derivedName && !slices.ContainsFunc(threePoint, func(k calibrate.ThreePointKind) bool { return k.Name == family }) {
				kinds = append(kinds, calibrate.KindOf(family))
			}
		}
	}
	if len(kinds) > 0 {
		fmt.Println(heading)
	}
	var all []calibrate.Trial
	failed := false
	report := func(name string, failures []string) {
		for _, failure := range failures {
			fmt.Fprintf(os.Stderr, "%s: %s\n", name, failure)
			failed = true
		}
	}
	run := func(family string, operators, replicas int, settings fit.Settings) []calibrate.Trial {
		trials, err := calibrate.Run(family, synth.Options{Seed: *seed, Operators: operators}, replicas, settings)
		exitOn(err)
		return trials
	}
	for _, kind := range kinds {
		trials := run(kind.Family, 0, *replicas, settings)
		all = append(all, trials...)
		report(kind.Family, kind.Failures(printRow(kind, trials)))
		if partner := (calibrate.Kind{Family: kind.Family + "'s partner"}); len(trials) > 0 && trials[0].Truth.Baryon {
			report(partner.Family, partner.Failures(printRow(partner, calibrate.Partners(trials))))
		}
	}
	if flag.NArg() == 0 {
		report("all", printRow(calibrate.Kind{Family: "**all**"}, all).Failures())
	}
	if flag.NArg() == 0 || slices.Contains(flag.Args(), synth.Ladder) {
		fmt.Println(ladderHeading)
		for _, ladder := range calibrate.Ladders {
			// Each has twice as many levels as other kinds have replicas.
			own, route := settings, map[bool]string{true: "GEVP", false: "factorised"}[ladder.GEVP]
			own.GEVP = ladder.GEVP
			c := calibrate.CoverLadders(run(synth.Ladder, ladder.Size, (2**replicas+ladder.Size-1)/ladder.Size, own))
			fmt.Printf("| %d, %s | %d | %.1f%% | %.0f%% | %.0f%% | %.1f%% | %.0f%% | %.1f%% |\n",
				ladder.Size, route, c.Levels, c.Found, c.Resolved, c.Within1, c.Beyond3, c.OverlapsWithin1, c.OverlapsBeyond3)
			report(fmt.Sprint(route, " ladder of ", ladder.Size), c.Failures())
		}
	}
	if len(threePoint) > 0 {
		fmt.Println(elementHeading)
	}
	for _, kind := range threePoint {
		report(kind.Name, kind.Failures(printElementRow(kind, *seed, *replicas, *listBeyond)))
	}
	if chosen(textbookName) {
		printTextbook(*seed, *replicas)
	}
	if chosen(derivedName) {
		fmt.Println(derivedHeading)
		for _, kind := range calibrate.DerivedKinds {
			report(kind.Name, printDerivedRow(kind, *seed, *replicas).Failures())
		}
	}
	if failed {
		os.Exit(1)
	}
}

func exitOn(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
}

func printRow(kind calibrate.Kind, trials []calibrate.Trial) calibrate.Coverage {
	c := calibrate.Cover(trials)
	fmt.Printf("| %s ", kind.Family)
	for _, level := range []calibrate.LevelCoverage{c.Ground, c.Excited} {
		fmt.Printf("| %.0f%% | %.0f%% | %.1f%% ", level.Resolved, level.Within1, level.Beyond3)
	}
	fmt.Printf("| %.1f%% | %.1f%% ", c.FalseLight, c.NotOK)
	if kind.Sharpness == nil {
		fmt.Println("| | |")
	} else {
		fmt.Printf("| %.2f | %.1f%% |\n", c.Ground.MedianError/kind.Sharpness.GroundError, c.Ground.Wide)
	}
	return c
}
