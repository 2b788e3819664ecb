// Package suggest words the end of a message about a name that was not found.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longestWord bounds the quadratic cost of comparing two words.
const longestWord = 1000

// Nearest returns the candidate that word was most likely meant to be, if any is close.
func Nearest(word string, candidates []string) (nearest string, found bool) {
	if len(word) > longestWord {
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

// List joins names for a message, and cuts a long list short.
func List(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Among ends a message about a name that is not among names.
func Among(name string, names []string) string {
	if nearest, found := Nearest(name, names); found && nearest != name && !strings.ContainsAny(name, "*?{[") {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "there are: " + List(names)
}
