package island

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Config says how a channel is searched. A zero field takes its default.
type Config struct {
	// Islands is the number of populations.
	Islands int `json:"islands,omitempty"`
	// Generations, if not 0, runs exactly that many instead of applying the stopping rules.
	Generations int `json:"generations,omitempty"`
	// Strategy names the search that each island runs.
	Strategy string `json:"strategy,omitempty"`
	// Variations names the changes to the strategy to switch on.
	Variations []string `json:"variations,omitempty"`
}

const (
	// defaultIslands gives two that start from the pilot fit, and two that check it. Each more costs as much again.
	defaultIslands = 4
	// These bounds catch slips of the keyboard.
	maxIslands     = 4096
	maxGenerations = 100_000_000
)

// The strategies and variations, which docs/search.md describes.
const (
	strategyGA     = "ga"
	strategyDE     = "de"
	strategyQFES   = "qfes"
	strategyCMAES  = "cmaes"
	strategyPSO    = "pso"
	strategyAnneal = "anneal"
	strategyMixed  = "mixed"

	variationPaper      = "paper"
	variationTournament = "tournament"
	variationRank       = "rank"
	variationRoulette   = "roulette"
	variationSingle     = "single"
	variationInteger    = "integer"
	variationNiching    = "niching"
	variationSubsets    = "subsets"
	variationAdaptive   = "adaptive"
	variationCold       = "cold"
)

var (
	// pureStrategies are those that an island can run. Mixed deals them out in turn.
	pureStrategies = []string{strategyGA, strategyDE, strategyQFES, strategyCMAES, strategyPSO, strategyAnneal}
	selections     = []string{variationTournament, variationRank, variationRoulette}
	// breeding lists the variations that need a population, which annealing lacks.
	breeding = append([]string{variationPaper, variationSingle, variationInteger}, selections...)
)

// Strategies lists the values of Config.Strategy, the default first.
func Strategies() []string { return append(slices.Clone(pureStrategies), strategyMixed) }

// Variations lists the values of Config.Variations.
func Variations() []string {
	return append(slices.Clone(breeding), variationNiching, variationSubsets, variationAdaptive, variationCold)
}

// WithDefaults fills the fields that are zero, except Generations.
func (c Config) WithDefaults() Config {
	c.Strategy = cmp.Or(c.Strategy, strategyGA)
	if c.Strategy == strategyMixed {
		c.Islands = cmp.Or(c.Islands, len(pureStrategies))
	}
	c.Islands = cmp.Or(c.Islands, defaultIslands)
	return c
}

// Validate names the first field that is out of range.
func (c Config) Validate() error {
	c = c.WithDefaults()
	switch {
	case c.Islands < 1 || c.Islands > maxIslands:
		return fmt.Errorf("islands is %d; it must lie between 1 and %d", c.Islands, maxIslands)
	case c.Generations < 0 || c.Generations > maxGenerations:
		return fmt.Errorf("generations is %d; it must lie between 1 and %d", c.Generations, maxGenerations)
	case !slices.Contains(Strategies(), c.Strategy):
		return fmt.Errorf("strategy is %q; it must be one of %s", c.Strategy, strings.Join(Strategies(), ", "))
	}
	for _, variation := range c.Variations {
		switch {
		case !slices.Contains(Variations(), variation):
			return fmt.Errorf("variation is %q; it must be one of %s", variation, strings.Join(Variations(), ", "))
		case slices.Contains(selections, variation) && variation != c.selection():
			return fmt.Errorf("the variations %s and %s both choose the parents; give only one of them", c.selection(), variation)
		case slices.Contains(breeding, variation) && c.Strategy == strategyAnneal:
			return fmt.Errorf("the variation %s changes breeding, and the strategy anneal does not breed; leave one of them out", variation)
		}
	}
	return nil
}

func (c Config) has(variation string) bool { return slices.Contains(c.Variations, variation) }

func (c Config) keepsEliteApart() bool { return !c.has(variationPaper) || c.has(variationNiching) }

// selection is the variation that chooses the parents, or "" for the elite.
func (c Config) selection() string {
	if at := slices.IndexFunc(c.Variations, func(v string) bool { return slices.Contains(selections, v) }); at >= 0 {
		return c.Variations[at]
	}
	return ""
}

// strategyOf is the strategy that one island runs.
func (c Config) strategyOf(island int) string {
	if c.Strategy == strategyMixed {
		return pureStrategies[island%len(pureStrategies)]
	}
	return c.Strategy
}

// brood holds the sizes of a generation: all pairs of the elite and the randomly drawn diversity
// breed, and mutants of the elite join their children.
type brood struct{ elite, diversity, mutants int }

// brood is small by default, because targeted mutants do most of the work and each costs a refit.
func (c Config) brood() brood {
	switch {
	case c.has(variationPaper):
		return brood{elite: 5, diversity: 5, mutants: 20}
	case c.has(variationNiching):
		return brood{elite: 4, diversity: 0, mutants: 4}
	default:
		return brood{elite: 2, diversity: 0, mutants: 2}
	}
}

func (b brood) parents() int { return b.elite + b.diversity }
func (b brood) size() int    { return b.parents()*b.parents() + b.mutants }
