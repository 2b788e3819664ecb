// Package printable spells out the control characters in users' text, with which a name could
// otherwise steer a terminal or break a table.
package printable

import (
	"strconv"
	"strings"
	"unicode"
)

// Line returns text that stays on one line, and in one cell of a table.
func Line(text string) string { return spell(text, "") }

// Message is Line for text that has a layout of its own: it keeps line ends and tabs.
func Message(text string) string { return spell(text, "\n\t") }

func spell(text, kept string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) || strings.ContainsRune(kept, r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
