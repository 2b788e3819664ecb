// Package notes collects what the user is told about a channel.
package notes

import (
	"fmt"
	"slices"
	"strings"
)

// List holds notes, which say what was chosen from the data, and warnings, which need attention.
type List struct{ Notes, Warnings []string }

// Note adds a note.
func (l *List) Note(format string, args ...any) {
	l.Notes = append(l.Notes, fmt.Sprintf(format, args...))
}

// Warn adds a warning.
func (l *List) Warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// Copy returns a list of its own memory. Its slices are never nil, so JSON shows them as arrays.
func Copy(notes, warnings []string) List {
	return List{Notes: append([]string{}, notes...), Warnings: append([]string{}, warnings...)}
}

// Adopt adds the messages about one part of a channel that the list lacks, and names the part in those
// that do not.
func Adopt(list []string, part string, messages []string) []string {
	for _, message := range messages {
		switch {
		case slices.Contains(list, message):
		case strings.Contains(message, part):
			list = append(list, message)
		default:
			list = append(list, part+": "+message)
		}
	}
	return list
}

// Names lists a few names and counts the rest.
func Names(names []string) string {
	const shown = 4
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown-1], ", "), len(names)-shown+1)
}
