package report

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/evofit/evofit/internal/printable"
)

const indent = "  "

// channelText is one channel's block of the terminal table.
func channelText(channel Channel, scale *Scale) string {
	o := channel.outline()
	heading := printable.Line(o.Name) + ": " + printable.Line(string(o.Status))
	if o.Quality != "" {
		heading += ", " + o.Quality
	}
	notes := mapped(o.Notes, func(note string) []string { return []string{"note: " + note} })
	return paragraphs(heading+"\n", channel.text(scale), columns(notes))
}

// paragraphs puts a blank line between the blocks that are not empty.
func paragraphs(blocks ...string) string {
	var kept []string
	for _, block := range blocks {
		if block != "" {
			kept = append(kept, block)
		}
	}
	return strings.Join(kept, "\n")
}

// columns lines up rows of cells, indented.
func columns(rows [][]string) string {
	var aligned, trimmed strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, len(indent), ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(mapped(row, printable.Line), "\t")) // A Builder cannot fail.
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		trimmed.WriteString(indent + strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}
