package interpret

import (
	"iter"
	"math"
	"strconv"

	"github.com/evofit/evofit/internal/format/raw"
	"github.com/evofit/evofit/internal/format/role"
	"github.com/evofit/evofit/internal/format/textfile"
)

// XMBF text is a stream of numbers, however it is broken into lines: the counts K, V, M and N of
// functions, variables, points and configurations; M records `m x_1..x_V`; and then N×M records
// `n m f_1..f_K`.

// tokens reads numbers across lines. After the first error it returns zeros.
type tokens struct {
	t      table
	next   func() (textfile.Row, error, bool)
	row    textfile.Row
	column int
	err    error
}

// more moves to the next cell, if there is one.
func (k *tokens) more() bool {
	for k.err == nil && k.column >= len(textfile.WithoutEmptyEnd(k.row.Cells)) {
		row, err, ok := k.next()
		if !ok {
			return false
		}
		k.row, k.column, k.err = row, 0, err
	}
	return k.err == nil
}

func (k *tokens) number() (value float64) {
	if k.more() {
		value, k.err = k.t.Measurement(&k.row, k.column)
		k.column++
	} else if k.err == nil {
		k.err = k.row.Errorf("the file is cut short: it has fewer records than its counts promise")
	}
	return value
}

func (k *tokens) whole(what string, least, most int) int {
	value := k.number()
	switch {
	case k.err != nil:
	case least == most && value != float64(least):
		k.err = k.row.Damagedf("%s is %g where XMBF needs %d", what, value, least)
	case value != math.Trunc(value) || value < float64(least) || value > float64(most):
		k.err = k.row.Errorf("%s is %g; it must be a whole number from %d to %d", what, value, least, most)
	default:
		return int(value)
	}
	return 0
}

func (r *Interpreter) readXMBF(t table) error {
	next, stop := iter.Pull2(t.Rows())
	defer stop()
	k := &tokens{t: t, next: next}
	names := make([]string, k.whole("the number of functions", 1, raw.MaxCorrelators))
	k.whole("the number of variables of a two-point function", 1, 1)
	times := make([]int, k.whole("the number of points", 1, raw.MaxTimes))
	configs := k.whole("the number of configurations", 1, raw.MaxValues)
	for m := range times {
		k.whole("the point's index", m+1, m+1)
		times[m] = k.whole("the time", -raw.MaxTimes, raw.MaxTimes)
	}
	for i := range names {
		if names[i] = r.named("", r.file.Labels...); len(names) > 1 {
			names[i] += "." + strconv.Itoa(i+1)
		}
		if !r.Keeps(names[i]) {
			names[i] = ""
		}
	}
	g := r.grid(t, reading{stated: role.List{}})
	for n := 1; n <= configs && k.err == nil; n++ {
		k.readConfig(g, n, names, times)
	}
	if k.more() {
		return k.row.Errorf("more follows the %d configurations that the counts promise", configs)
	}
	if k.err != nil {
		return k.err
	}
	return g.flush()
}

// put stores a value of the configuration with the given index, which is at most one past the last.
func (g *grid) put(at raw.Place, name string, index, t int, value float64) error {
	s, err := g.sheet(at, name)
	if err != nil {
		return err
	}
	if index == len(s.rows) {
		s.rows = append(s.rows, sheetRow{line: at.Line})
	}
	return g.set(at, s, index, float64(t), append(g.cell[:0], value))
}

// readConfig reads the records of configuration n. It passes over functions that have no name.
func (k *tokens) readConfig(g *grid, n int, names []string, times []int) {
	for m := 0; m < len(times) && k.err == nil; m++ {
		k.whole("the configuration's index", n, n)
		k.whole("the point's index", m+1, m+1)
		for _, name := range names {
			if value := k.number(); k.err == nil && name != "" {
				k.err = g.put(k.row.Place, name, n-1, times[m], value)
			}
		}
	}
}
