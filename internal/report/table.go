package report

import (
	"fmt"
	"strconv"

	"github.com/evofit/evofit/fit"
	"github.com/evofit/evofit/internal/report/list"
	"github.com/evofit/evofit/internal/report/notation"
	"github.com/evofit/evofit/internal/report/page"
)

// table is shown in the terminal, in the page, as CSV or as LaTeX.
type table struct {
	Headings []string
	Rows     [][]cell
	// Sortable lets the page's reader sort by any column.
	Sortable bool
}

func (t *table) add(row ...cell) { t.Rows = append(t.Rows, row) }

// cell is text, which may be a user's, or a number. The zero value is an empty cell.
type cell struct {
	Text string
	// Numeric says that Text rounds Value, which CSV holds in full.
	Numeric bool
	Value   float64
	// Link is the place in the page that the cell leads to, and Class its style there.
	Link, Class string
	// math, if not empty, stands for Text in LaTeX.
	math string
}

// The styles of a cell.
const (
	classAlarm = "alarm"
	classFaint = "faint"
)

func textCell(text string) cell { return cell{Text: text} }

func boolCell(b bool) cell { return textCell(strconv.FormatBool(b)) }

func numberCell(format string, value float64) cell {
	return cell{Text: fmt.Sprintf(format, value), Numeric: true, Value: value}
}

func countCell(n int) cell { return numberCell("%.0f", float64(n)) }

// exactCell is a number for CSV, which is not rounded.
func exactCell(value float64) cell { return numberCell("%g", value) }

func estimateCell(value, err float64) cell {
	return cell{Text: notation.WithError(value, err), Numeric: true, Value: value}
}

// channelCell leads to the channel with the given place in the document.
func channelCell(index int, name string) cell { return cell{Text: name, Link: page.Link(index)} }

func statusCell(status fit.Status) cell {
	if status == fit.StatusOK {
		return textCell(string(status))
	}
	return cell{Text: string(status), Class: classAlarm}
}

// text is the table as the terminal shows it: nothing, if it has no rows.
func (t table) text() string {
	if len(t.Rows) == 0 {
		return ""
	}
	rows := [][]string{t.Headings}
	for _, row := range t.Rows {
		rows = append(rows, list.Map(row, func(c cell) string { return c.Text }))
	}
	return columns(rows)
}
