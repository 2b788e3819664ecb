// Package job turns a command line or a job file into the channels to fit.
package job

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate that word was most likely meant to be, if any is close.
func Nearest(word string, candidates []string) (nearest string, found bool) {
	least := max(2, len(word)/3) + 1
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance < least && distance < len(candidate) {
			nearest, found, least = candidate, true, distance
		}
	}
	return nearest, found
}
