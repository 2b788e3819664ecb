// Package notes collects what the user is told about a channel.
package notes

import (
	"fmt"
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

// Names lists a few names and counts the rest.
func Names(names []string) string {
	const shown = 4
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown-1], ", "), len(names)-shown+1)
}
