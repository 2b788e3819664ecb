package notation

import (
	"fmt"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/list"
)

// StateLabels puts its hadron, if it has one, before each state's level, as --prior does: Ds.E1.
func StateLabels(states []fit.State) []string {
	labels := LevelLabels(states)
	for i, s := range states {
		if s.Hadron != "" {
			labels[i] = s.Hadron + "." + labels[i]
		}
	}
	return labels
}

// LevelLabels counts the states of each hadron and tower apart: E0, E1, ..., with an o for oscillating
// ones and a b for backward ones.
func LevelLabels(states []fit.State) []string {
	type tower struct{ hadron, prefix string }
	counts := map[tower]int{}
	return list.Map(states, func(s fit.State) string {
		prefix := "E"
		if s.Backward {
			prefix += "b"
		}
		if s.Oscillating {
			prefix += "o"
		}
		own := tower{s.Hadron, prefix}
		counts[own]++
		return fmt.Sprint(prefix, counts[own]-1)
	})
}
