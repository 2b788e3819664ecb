package job

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/evofit/evofit/fit/sample"
)

// numbered writes a correlator whose row on a configuration depends on its number alone.
func numbered(name string, from, to int, lost ...int) string {
	text := "name cfg t0 t1 t2 t3 t4 t5 t6 t7 t8 t9 t10 t11 t12 t13 t14 t15\n"
	for n, row := range slices.Collect(strings.Lines(correlators(to, 1, "c")))[from:] {
		if !slices.Contains(lost, from+n) {
			text += fmt.Sprint(name, " ", from+n, row[1:])
		}
	}
	return text
}

func paired(request Request) (a, b sample.Correlator, warnings string) {
	prepared := must(prepare(request))
	var all []sample.Correlator
	for _, c := range loadAll(prepared) {
		all = append(all, c.Correlators...)
	}
	return all[0], all[1], fmt.Sprint(prepared.Warnings)
}

func TestCorrelatorsArePairedByTheNumbersOfTheirConfigurations(t *testing.T) {
	zeroed := func(name string, row int) string {
		rows := slices.Collect(strings.Lines(correlators(40, 1, name)))
		rows[row] = name + strings.Repeat(" 0", 16) + "\n"
		return strings.Join(rows, "")
	}
	inFolder(t, map[string]string{
		"both.txt": numbered("a", 0, 40, 3) + numbered("b", 0, 40, 37), "a.txt": numbered("a", 0, 40, 3), "b.txt": numbered("b", 0, 40, 37),
		"most.txt": numbered("a", 0, 40) + numbered("b", 10, 40), "zeros.txt": zeroed("a", 5) + correlators(40, 1, "b"),
	})
	for _, c := range []struct {
		request Request
		shared  int
	}{
		{Request{Paths: []string{"both.txt"}}, 38},
		{Request{Paths: []string{"both.txt"}, Each: true}, 38},
		{Request{Paths: []string{"a.txt", "b.txt"}}, 38},
		{Request{Paths: []string{"most.txt"}}, 30},
		{Request{Paths: []string{"zeros.txt"}}, 39},
	} {
		a, b, warnings := paired(c.request)
		if a.Configs() != c.shared || !slices.Equal(a.Values, b.Values) || a.Ensemble != b.Ensemble {
			t.Errorf("%v: %d and %d rows, on %q and %q, are not the same", c.request.Paths, a.Configs(), b.Configs(), a.Ensemble, b.Ensemble)
		}
		expectMatch(t, warnings, fmt.Sprintf("only the %d that they share", c.shared))
	}
	frugal := must(must(must(New(Request{Paths: []string{"a.txt", "b.txt"}})).read(0, 2, func(string) {})).prepare(2))
	if frugal.Fingerprint != must(prepare(Request{Paths: []string{"a.txt", "b.txt"}})).Fingerprint {
		t.Error("the pairing depends on the budget")
	}
}

func TestCorrelatorsThatShareTooLittleAreKeptApart(t *testing.T) {
	inFolder(t, map[string]string{
		"early.txt": numbered("a", 0, 40), "late.txt": numbered("b", 30, 70), "short.txt": numbered("b", 0, 38),
		"few.txt": numbered("a", 0, 40) + numbered("b", 0, 10),
	})
	request := Request{Paths: []string{"early.txt", "late.txt"}}
	a, b, warnings := paired(request)
	if expectMatch(t, warnings, "kept apart"); a.Configs() != 40 || b.Configs() != 40 || a.Ensemble != "" || b.Ensemble == "" {
		t.Errorf("got %d rows on %q and %d on %q", a.Configs(), a.Ensemble, b.Configs(), b.Ensemble)
	}
	request.Settings = Layer{"ensemble": {"one"}}
	a, b, warnings = paired(request)
	if expectMatch(t, warnings, "paired in order"); a.Ensemble != b.Ensemble {
		t.Errorf("one label became %q and %q", a.Ensemble, b.Ensemble)
	}
	_, _, warnings = paired(Request{Paths: []string{"few.txt"}})
	expectMatch(t, warnings, "share too few")
	// Two ensembles may well be numbered alike.
	if a, b, warnings = paired(Request{Paths: []string{"early.txt", "short.txt"}}); a.Configs() != 40 || b.Configs() != 38 || warnings != "[[] []]" {
		t.Errorf("got %d and %d rows, and %s", a.Configs(), b.Configs(), warnings)
	}
}
