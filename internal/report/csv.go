package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/evofit/evofit/internal/printable"
)

func (t table) writeCSV(w io.Writer) error {
	records := [][]string{mapped(t.Headings, spreadsheetText)}
	for _, row := range t.Rows {
		records = append(records, mapped(row, func(c cell) string {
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
