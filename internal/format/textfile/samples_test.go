package textfile

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/internal/format/raw"
)

// transcript lists all that a reader learns of a table, and counts the rows that came with Values.
func transcript(text string, from int, rows func(*Table) iter.Seq2[Row, error]) (said []string, quick int) {
	warn := func(at raw.Place, format string, args ...any) {
		said = append(said, at.Errorf(format, args...).Error())
	}
	t, err := Read(raw.Place{File: "table"}, strings.NewReader(text), warn)
	if err != nil {
		return nil, 0
	}
	for row, err := range rows(t) {
		if err != nil {
			return append(said, err.Error()), quick
		}
		values, err := t.Numbers(nil, row, from)
		said = append(said, fmt.Sprintf("%v %q %v %v %v", row.Place, row.Cells[:min(from, len(row.Cells))], values, t.NestedShape(row), err))
		if row.Values != nil {
			quick++
		}
	}
	return said, quick
}

func TestSamplesAgreeWithRows(t *testing.T) {
	random, quick := rand.New(rand.NewPCG(1, 2)), 0
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	for range 5000 {
		separator, mark, from := pick(" ", "  ", "\t", ",", ", ", ";"), pick(".", ".", ","), random.IntN(3)
		var text string
		for range 5 {
			cells := slices.Repeat([]string{"pion"}, from)
			for range 3 {
				cells = append(cells, strings.Replace(fmt.Sprintf(pick("%g", "%.3f", "%+.5e"), random.NormFloat64()), ".", mark, 1))
			}
			text += strings.Join(cells, separator) + pick("\n", "\r\n", " \n")
		}
		for range random.IntN(4) {
			at := random.IntN(len(text))
			text = text[:at] + pick("", " ", "\t", ",", ";", "#", " # ", `"`, "(", "[", "]", "e", "-", ".", "\n", "\x00", "nan") + text[at+random.IntN(2):]
		}
		text = text[:len(text)-random.IntN(2)*random.IntN(8)]
		want, _ := transcript(text, from, (*Table).Rows)
		got, count := transcript(text, from, func(t *Table) iter.Seq2[Row, error] { return t.Samples(from) })
		if quick += count; !slices.Equal(got, want) {
			t.Fatalf("%q from column %d gives\n%q, not\n%q", text, from, got, want)
		}
	}
	if quick < 10_000 {
		t.Errorf("only %d rows were read in one pass", quick)
	}
}
