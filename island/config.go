package island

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
