package inspect

import (
	"regexp"
	"slices"

	"github.com/evofit/evofit/internal/lazy"
)

// matrixNames are the ways in which an element's name commonly ends: "V.0.1" or "V.01".
var matrixNames = []func() *regexp.Regexp{
	lazy.Regexp(`^(.*?)([^._\-/]+)([._\-])([^._\-/]+)$`),
	lazy.Regexp(`^(.*)(.)()(.)$`),
}

// MatrixPattern returns the pattern of the names if they form a square matrix or a triangle of one.
func MatrixPattern(names []string) string {
	for _, form := range matrixNames {
		var patterns, rows, columns []string
		for _, name := range names {
			if parts := form().FindStringSubmatch(name); parts != nil {
				patterns = append(patterns, parts[1]+"{i}"+parts[3]+"{j}")
				rows, columns = append(rows, parts[2]), append(columns, parts[4])
			}
		}
		n := len(distinct(rows))
		if len(patterns) == len(names) && len(distinct(patterns)) == 1 && n > 1 &&
			slices.Equal(distinct(rows), distinct(columns)) && (len(names) == n*n || 2*len(names) == n*(n+1)) {
			return patterns[0]
		}
	}
	return ""
}

func distinct(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }
