package format

import (
	"bytes"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// preview holds the numbers in a file's head that belong to its first correlator, column by
// column. Cells that are not numbers are NaN.
type preview [][]float64

func (t *text) preview(tags []int) preview {
	first := t.head[0]
	s := make(preview, max(len(first.kinds), len(t.headings)))
	for _, r := range t.head {
		if t.checkWidth(r) != nil || slices.ContainsFunc(tags, func(c int) bool { return !bytes.Equal(r.cell(c), first.cell(c)) }) {
			continue
		}
		for column := range s {
			value, ok := parseNumber(r.cell(column), t.mark)
			if !ok {
				value, _, ok = parseWithError(r.cell(column))
			}
			if !ok {
				value = math.NaN()
			}
			s[column] = append(s[column], value)
		}
	}
	return s
}

func (r row) cell(column int) []byte {
	if column >= len(r.cells) {
		return nil
	}
	return r.cells[column]
}

// mostly says whether over half of the values pass a test, so that a damaged row cannot change
// how the file is read.
func mostly(values []float64, test func(float64) bool) bool {
	count := 0
	for _, value := range values {
		if test(value) {
			count++
		}
	}
	return 2*count > len(values)
}

func (s preview) numeric(column int) bool {
	return mostly(s[column], func(v float64) bool { return !math.IsNaN(v) })
}

func (s preview) whole(column int) bool {
	return s.numeric(column) && !slices.ContainsFunc(s[column], func(v float64) bool { return !isWhole(v) && !math.IsNaN(v) })
}

func (s preview) constant(column int) bool {
	return !slices.ContainsFunc(s[column], func(v float64) bool { return v != s[column][0] && !math.IsNaN(v) })
}

func (s preview) rising(column int) bool {
	for i := 1; i < len(s[column]); i++ {
		if s[column][i] <= s[column][i-1] {
			return false
		}
	}
	return true
}

// couldBeErrors says whether a column is never negative, unlike the noise in an imaginary part.
func (s preview) couldBeErrors(column int) bool {
	return mostly(s[column], func(v float64) bool { return v > 0 }) && !slices.ContainsFunc(s[column], func(v float64) bool { return v < 0 })
}

// evenSteps says whether a column starts as a grid of times does.
func (s preview) evenSteps(column int) bool {
	const checked = 5
	values := s[column]
	if len(values) < checked {
		return false
	}
	step := values[1] - values[0]
	for i := 2; i < checked; i++ {
		if !(math.Abs(values[i]-values[i-1]-step) < 1e-3*step) {
			return false
		}
	}
	return values[0] <= step*1.001
}

// symmetric says whether the columns from one onward start a symmetric matrix.
func (s preview) symmetric(from int) bool {
	size := min(len(s)-from, len(s[0]))
	for i := range size {
		for j := range i {
			if !nearlySymmetric(s[from+j][i], s[from+i][j], s[from+i][i], s[from+j][j]) {
				return false
			}
		}
	}
	return size >= 2 && len(s[0]) <= len(s)-from
}

// direction is the way in which time runs through a block of numbers.
type direction int

const (
	unclear direction = iota
	across
	down
)

// direction uses that a correlator changes by orders of magnitude with time, and only by its
// noise from one configuration to the next.
func (s preview) direction() direction {
	if len(s) < 2 || len(s[0]) < 2 {
		return unclear
	}
	byColumn, byRow := make([]float64, len(s)), make([]float64, len(s[0]))
	for column, values := range s {
		byColumn[column] = typicalMagnitude(len(values), func(i int) float64 { return values[i] })
	}
	for i := range byRow {
		byRow[i] = typicalMagnitude(len(s), func(column int) float64 { return s[column][i] })
	}
	const clearly, leastSpread = 4, 0.1
	switch sideways, downward := spread(byColumn), spread(byRow); {
	case sideways > clearly*downward && sideways > leastSpread && downward < 1:
		return across
	case downward > clearly*sideways && downward > leastSpread:
		return down
	}
	return unclear
}

// typicalMagnitude is the mean of log|value|, or NaN if all are zero or missing.
func typicalMagnitude(count int, value func(i int) float64) float64 {
	sum, used := 0.0, 0.0
	for i := range count {
		if size := math.Abs(value(i)); size > 0 && !math.IsInf(size, 0) {
			sum, used = sum+math.Log(size), used+1
		}
	}
	return sum / used
}

func spread(values []float64) float64 {
	return stat.StdDev(slices.DeleteFunc(values, math.IsNaN), nil)
}

// explains measures how much of the change in the values' magnitude goes with a column of labels.
func (s preview) explains(labels, values int) float64 {
	groups := map[float64][]float64{}
	var order []float64
	for i, label := range s[labels] {
		if size := math.Abs(s[values][i]); size > 0 && !math.IsNaN(label) {
			if groups[label] == nil {
				order = append(order, label)
			}
			groups[label] = append(groups[label], math.Log(size))
		}
	}
	means := make([]float64, len(order))
	for i, label := range order {
		means[i] = stat.Mean(groups[label], nil)
	}
	return spread(means)
}

// counts says whether a column holds times or indices. Being whole is not enough, for so are
// large measurements such as 1.23457e+06; labels also move in regular steps.
func (s preview) counts(column int) bool {
	if !s.whole(column) || s.constant(column) {
		return false
	}
	const beyondChance = 8
	values, steps := s[column], map[float64]int{}
	for i := 1; i < len(values); i++ {
		steps[values[i]-values[i-1]]++
	}
	for step, count := range steps {
		if 2*count >= len(values) && (s.small(column) || (step != 0 && count > 2)) {
			return true
		}
	}
	return slices.IsSorted(values) && (s.small(column) || len(values) >= beyondChance)
}

// restless says whether a column mostly rises from one row to the next.
func (s preview) restless(column int) bool {
	rises := 0
	for i := 1; i < len(s[column]); i++ {
		if s[column][i] > s[column][i-1] {
			rises++
		}
	}
	return 4*rises >= 3*(len(s[column])-1)
}

func (s preview) distinct(column int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(s[column]))))
}

// decays says whether a column starts by falling further and more steadily than noise does.
func (s preview) decays(column int) bool {
	const checked = 7
	values := s[column]
	for i := 1; i < checked; i++ {
		if i == len(values) || !(math.Abs(values[i]) < math.Abs(values[i-1])) {
			return false
		}
	}
	return math.Abs(values[checked-1]) < math.Abs(values[0])/2
}

// small says whether a column holds whole numbers too small to be rounded measurements.
func (s preview) small(column int) bool {
	return s.whole(column) && mostly(s[column], func(v float64) bool { return math.Abs(v) < 1000 })
}

func (s preview) pick(columns []int) preview {
	picked := make(preview, len(columns))
	for i, column := range columns {
		picked[i] = s[column]
	}
	return picked
}

func (s preview) labelLike(column int) bool {
	return s.small(column) || s.counts(column) || (s.whole(column) && s.constant(column))
}
