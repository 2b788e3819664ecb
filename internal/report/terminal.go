package report

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/printable"
	"github.com/evofit/evofit/internal/report/folder"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/report/page"
)

const (
	indent = "  "
	// ManyChannels is the most channels that are shown in full. A run with more is a campaign: the
	// terminal gets a summary, and the page loads each channel when it is opened.
	ManyChannels = 50
	// A summary fits a screen with so many channels and warnings.
	summaryRows, summaryWarnings = 20, 10
)

// Print writes the table to Stdout and the warnings to Stderr. A summary refers to Dir.
func (d *Document) Print(options Options) error {
	if d.summarised(options) {
		return errors.Join(d.printSummary(d.warnings(), options), d.printDerived(options))
	}
	for i := range d.Channels {
		if err := d.printChannel(i, options); err != nil {
			return err
		}
	}
	return d.printDerived(options)
}

func (d *Document) summarised(options Options) bool {
	return len(d.Channels) > ManyChannels && !options.Full && !options.JSON
}

func (d *Document) printChannel(index int, options Options) (err error) {
	text := channelText(d.Channels[index], d.Scale)
	if index > 0 {
		text = "\n" + text
	}
	if !options.JSON {
		_, err = io.WriteString(options.Stdout, text)
	}
	o := d.Channels[index].outline()
	for _, warning := range o.Warnings {
		warn(options.Stderr, o.Name, warning)
	}
	return err
}

// printSummary shows the channels that are not ok first. It leaves out no channel unless a folder
// keeps them all.
func (d *Document) printSummary(warnings []page.Warning, options Options) error {
	overview := kinds[d.Kind].overview(d)[0].Tables[0]
	var grave, others [][]cell
	for i, row := range overview.Rows {
		if d.Channels[i].outline().Status == fit.StatusOK {
			others = append(others, row)
		} else {
			grave = append(grave, row)
		}
	}
	overview.Rows = append(grave, others...)
	rest := "For every state, amplitude and warning, add --out DIR or --json.\n"
	if options.Dir != "" {
		overview.Rows = overview.Rows[:summaryRows]
		rest = fmt.Sprintf("%d more are in %s. 'evofit report --full' prints every channel's table.\n",
			len(d.Channels)-summaryRows, printable.Line(filepath.Join(options.Dir, folder.Page)))
	}
	heading := fmt.Sprintf("%d channels: %s\n", len(d.Channels), printable.Line(d.tally()))
	_, err := io.WriteString(options.Stdout, paragraphs(heading, overview.text(), rest))
	for _, warning := range warnings[:min(len(warnings), summaryWarnings)] {
		warn(options.Stderr, warning.Channel, warning.Text)
	}
	if more := len(warnings) - summaryWarnings; more > 0 {
		warn(options.Stderr, fmt.Sprint(more, " more"), "result.json holds them all, and 'evofit report --full' prints them")
	}
	return err
}

// warn ignores a closed standard error, which is no reason to lose a result.
func warn(stderr io.Writer, subject, text string) {
	_, _ = fmt.Fprintf(stderr, "warning: %s: %s\n", printable.Line(subject), printable.Line(text))
}

// channelText is one channel's part of the terminal table.
func channelText(channel Channel, scale *notation.Scale) string {
	o := channel.outline()
	heading := printable.Line(o.Name) + ": " + printable.Line(string(o.Status))
	if o.Quality != "" {
		heading += ", " + o.Quality
	}
	notes := list.Map(o.Notes, func(note string) []string { return []string{"note: " + note} })
	return paragraphs(heading+"\n", channel.text(scale), columns(notes))
}

// paragraphs puts a blank line between the texts that are not empty.
func paragraphs(texts ...string) string {
	var kept []string
	for _, text := range texts {
		if text != "" {
			kept = append(kept, text)
		}
	}
	return strings.Join(kept, "\n")
}

// columns lines up rows of cells, indented.
func columns(rows [][]string) string {
	var aligned, trimmed strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, len(indent), ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(list.Map(row, printable.Line), "\t")) // A Builder cannot fail.
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		trimmed.WriteString(indent + strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}
