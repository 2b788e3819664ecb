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
	// Variations names the departures from the paper's algorithm to switch on.
	Variations []string `json:"variations,omitempty"`
}

const (
	defaultIslands = 4
	maxIslands     = 4096
	maxGenerations = 100_000_000
)

// Strategies lists the values of Config.Strategy, the default first.
func Strategies() []string { return []string{"ga"} }

// Variations lists the values of Config.Variations.
func Variations() []string { return nil }

// WithDefaults fills the fields that are zero, except Generations.
func (c Config) WithDefaults() Config {
	c.Islands = cmp.Or(c.Islands, defaultIslands)
	c.Strategy = cmp.Or(c.Strategy, Strategies()[0])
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
		if !slices.Contains(Variations(), variation) {
			return fmt.Errorf("variation is %q; it must be one of %s", variation, strings.Join(Variations(), ", "))
		}
	}
	return nil
}
