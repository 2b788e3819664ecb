package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/printable"
	"github.com/evofit/evofit/internal/report/list"
)

func (t table) writeCSV(w io.Writer) error {
	records := [][]string{list.Map(t.Headings, spreadsheetText)}
	for _, row := range t.Rows {
		records = append(records, list.Map(row, func(c cell) string {
			if c.Numeric {
				return strconv.FormatFloat(c.Value, 'g', -1, 64)
			}
			return spreadsheetText(c.Text)
		}))
	}
	return csv.NewWriter(w).WriteAll(records)
}

// spreadsheetText puts an apostrophe before text that a spreadsheet would take for a formula.
func spreadsheetText(text string) string {
	text = printable.Line(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// rowsOnAPage is the most that a tabular, which cannot break across pages, is asked to hold.
const rowsOnAPage = 40

func (t table) writeLaTeX(w io.Writer) error {
	var out strings.Builder
	environment, afterHeadings := "tabular", ""
	if len(t.Rows) > rowsOnAPage {
		environment, afterHeadings = "longtable", "\\endhead\n"
		out.WriteString("% Needs \\usepackage{longtable}.\n")
	}
	line := func(cells []string) string { return strings.Join(cells, " & ") + " \\\\\n" }
	fmt.Fprintf(&out, "\\begin{%s}{%s}\n\\hline\n", environment, strings.Repeat("l", len(t.Headings)))
	out.WriteString(line(list.Map(t.Headings, latexText)) + "\\hline\n" + afterHeadings)
	for _, row := range t.Rows {
		out.WriteString(line(list.Map(row, cell.latex)))
	}
	fmt.Fprintf(&out, "\\hline\n\\end{%s}\n", environment)
	_, err := io.WriteString(w, out.String())
	return err
}

func (c cell) latex() string {
	switch mantissa, exponent, scaled := strings.Cut(c.Text, "e"); {
	case c.math != "":
		return "$" + c.math + "$"
	case !c.Numeric:
		return latexText(c.Text)
	case scaled:
		return "$" + mantissa + `\times 10^{` + exponent + "}$"
	}
	return "$" + c.Text + "$"
}

// greekNames spells α to ω, and Α to Ω, where LaTeX has a command for the letter.
const (
	greekNames = `\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o ` +
		`\pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega`
	capitalGreekNames = `A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P S \Sigma T \Upsilon \Phi X \Psi \Omega`
)

// latexText makes text typeset as it reads, with no package beyond LaTeX itself.
func latexText(text string) string {
	var out strings.Builder
	for _, r := range printable.Line(text) {
		out.WriteString(latexRune(r))
	}
	return out.String()
}

func latexRune(r rune) string {
	switch {
	case strings.ContainsRune(`#$%&_{}`, r):
		return `\` + string(r)
	case strings.ContainsRune("[*-`", r): // They would be read as part of the \\ before, or of a ligature.
		return "{" + string(r) + "}"
	case 'α' <= r && r <= 'ω':
		return "$" + strings.Fields(greekNames)[r-'α'] + "$"
	case 'Α' <= r && r <= 'Ω':
		return "$" + strings.Fields(capitalGreekNames)[r-'Α'] + "$"
	}
	if name, special := latexSymbols[r]; special {
		return `\` + name + "{}"
	}
	return string(r)
}

var latexSymbols = map[rune]string{
	'\\': "textbackslash", '^': "textasciicircum", '~': "textasciitilde", '|': "textbar",
	'<': "textless", '>': "textgreater", '²': "textsuperscript{2}",
}
