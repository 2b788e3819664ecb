package gather

import (
	"slices"

	"github.com/evofit/evofit/fit/sample"
	"github.com/evofit/evofit/internal/format/raw"
)

// Shared returns the configurations of a that b has too, in a's order.
func Shared(a, b []raw.Config) []raw.Config {
	has := make(map[raw.Config]bool, len(b))
	for _, id := range b {
		has[id] = true
	}
	return slices.DeleteFunc(slices.Clone(a), func(id raw.Config) bool { return !has[id] })
}

// Restrict returns the rows of c that lie on the wanted configurations, all of which it has. It
// leaves c's values alone.
func (own Identity) Restrict(c sample.Correlator, wanted []raw.Config) sample.Correlator {
	rowOf := make(map[raw.Config]int, len(own.IDs))
	for row, id := range own.IDs {
		rowOf[id] = row
	}
	rows := make([]int, len(wanted))
	for i, id := range wanted {
		rows[i] = rowOf[id]
	}
	c.Values, c.Replicas = pick(c.Values, c.Times, rows), replicas(wanted)
	if own.Origin != "" {
		c.Ensemble = label(own.Origin, wanted)
	}
	return c
}

// Label tells a list of configurations from any other.
func Label(ids []raw.Config) string { return label("configurations", ids) }
