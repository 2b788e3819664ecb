package job

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate that word was most likely meant to be, if any is close.
func Nearest(word string, candidates []string) (nearest string, found bool) {
	if len(word) > maxPatternBytes {
		return "", false
	}
	least := max(2, len(word)/3) + 1
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance < least && distance < len(candidate) {
			nearest, found, least = candidate, true, distance
		}
	}
	return nearest, found
}

// listed joins names for a message, and cuts a long list short.
func listed(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
