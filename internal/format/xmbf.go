package format

import (
	"iter"
	"math"
	"strconv"
)

// XMBF text is a stream of numbers, however it is broken into lines: the counts K, V, M and N of
// functions, variables, points and configurations; M records `m x_1..x_V`; and then N×M records
// `n m f_1..f_K`.

// isXMBF checks the counts, and the indices of the records as far as the head shows them.
func (t *text) isXMBF(rows []row) bool {
	const counts = 4
	if len(rows[0].kinds) > counts || !allWhole(rows[0]) {
		return false
	}
	var numbers []float64
	for _, r := range rows {
		longer, err := t.numbers(numbers, r, 0)
		if err != nil {
			break
		}
		numbers = longer
	}
	if len(numbers) < 2*counts {
		return false
	}
	for _, count := range numbers[:counts] {
		if !isWhole(count) || count < 1 || count > maxValues {
			return false
		}
	}
	record, points := 1+int(numbers[1]), int(numbers[2])
	numbers = numbers[counts:]
	for m := 1; m <= points; m, numbers = m+1, numbers[record:] {
		if len(numbers) <= record {
			return m > 2
		}
		if numbers[0] != float64(m) {
			return false
		}
	}
	return points > 1 && len(numbers) > 1 && numbers[0] == 1 && numbers[1] == 1
}

// tokens reads numbers across lines. After the first error it returns zeros.
type tokens struct {
	t      *text
	next   func() (row, error, bool)
	row    row
	column int
	err    error
}

// more moves to the next cell, if there is one.
func (k *tokens) more() bool {
	for k.err == nil && k.column >= len(withoutEmptyEnd(k.row.cells)) {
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
		value, k.err = k.t.measurement(k.row, k.column)
		k.column++
	} else if k.err == nil {
		k.err = k.row.errorf("the file is cut short: it has fewer records than its counts promise")
	}
	return value
}

func (k *tokens) whole(what string, least, most int) int {
	value := k.number()
	switch {
	case k.err != nil:
	case least == most && value != float64(least):
		k.err = k.row.damagedf("%s is %g where XMBF needs %d", what, value, least)
	case value != math.Trunc(value) || value < float64(least) || value > float64(most):
		k.err = k.row.errorf("%s is %g; it must be a whole number from %d to %d", what, value, least, most)
	default:
		return int(value)
	}
	return 0
}

func (r *reader) readXMBF(t *text) error {
	next, stop := iter.Pull2(t.rows())
	defer stop()
	k := &tokens{t: t, next: next}
	names := make([]string, k.whole("the number of functions", 1, maxCorrelators))
	k.whole("the number of variables of a two-point function", 1, 1)
	times := make([]int, k.whole("the number of points", 1, maxTimes))
	configs := k.whole("the number of configurations", 1, maxValues)
	for m := range times {
		k.whole("the point's index", m+1, m+1)
		times[m] = k.whole("the time", -maxTimes, maxTimes)
	}
	for i := range names {
		if names[i] = r.name; len(names) > 1 {
			names[i] += "." + strconv.Itoa(i+1)
		}
		if !r.keeps(names[i]) {
			names[i] = ""
		}
	}
	g := r.grid()
	for n := 1; n <= configs && k.err == nil; n++ {
		k.readConfig(g, n, names, times)
	}
	if k.more() {
		return k.row.errorf("more follows the %d configurations that the counts promise", configs)
	}
	if k.err != nil {
		return k.err
	}
	return g.flush()
}

// readConfig reads the records of configuration n. It passes over functions that have no name.
func (k *tokens) readConfig(g *grid, n int, names []string, times []int) {
	config := []byte(strconv.Itoa(n))
	for m := 0; m < len(times) && k.err == nil; m++ {
		k.whole("the configuration's index", n, n)
		k.whole("the point's index", m+1, m+1)
		for _, name := range names {
			if value := k.number(); k.err == nil && name != "" {
				k.err = g.put(k.row.place, name, config, times[m], value)
			}
		}
	}
}
